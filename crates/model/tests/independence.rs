//! Subsamples, and tests of independence.

use std::sync::Arc;

use hoppe_model::{Dataset, IndependenceTests, MixedScores, Random, Scale, ScoreSource, Variable};

/// `c` follows `a` and `b`, which are independent. The variables in `measured` are continuous.
fn collider(measured: &[usize], rows: usize, random: &mut Random) -> Dataset {
    let mut noise = || Vec::from_iter((0..rows).map(|_| random.unit() + random.unit() - 1.0));
    let (a, b, own) = (noise(), noise(), noise());
    let c = (0..rows).map(|row| a[row] + b[row] + own[row]).collect();
    let values: [Vec<f64>; 3] = [a, b, c];
    let bin = |&value: &f64| u16::from(value > -0.2) + u16::from(value > 0.2);
    let columns = values.iter().map(|own| own.iter().map(bin).collect()).collect();
    let data = Dataset::new(
        ["a", "b", "c"].map(|name| Variable::new(name, ["0", "1", "2"])).into(),
        columns,
    );
    let measure =
        |data: Dataset, &node: &usize| data.with_measurement(node, values[node].clone()).unwrap();
    measured.iter().fold(data.unwrap(), measure)
}

#[test]
fn a_test_has_its_stated_size_and_finds_a_collider() {
    let mut random = Random::new(1);
    for measured in [&[][..], &[0], &[2], &[0, 1, 2]] {
        let (mut rejected, mut found) = (0, 0);
        for _ in 0..400 {
            let data = collider(measured, 300, &mut random);
            let tests = IndependenceTests::new(&data);
            rejected += usize::from(tests.dependence([0, 1], &[]).deviate() > 1.645);
            found += usize::from(tests.dependence([0, 1], &[2]).deviate() > 1.645);
        }
        assert!((8..=33).contains(&rejected), "{rejected} of 400 with {measured:?}");
        assert!(found > 360, "{found} of 400 with {measured:?}");
    }
}

#[test]
fn counts_give_the_statistic_of_the_table_written_out() {
    let variables = ["a", "b"].map(|name| Variable::new(name, ["0", "1"])).into();
    let data = Dataset::new(variables, vec![vec![0, 0, 1, 1], vec![0, 1, 0, 1]]).unwrap();
    let data = data.with_counts(vec![30, 10, 20, 40]).unwrap();
    let found = IndependenceTests::new(&data).dependence([0, 1], &[]);
    // Pearson's, which is the lesser here.
    assert!((found.statistic - 50.0 / 3.0).abs() < 1e-9 && found.freedom == 1.0);
}

#[test]
fn a_subsample_is_uniform_over_the_cases() {
    let data =
        Dataset::new(vec![Variable::new("row", ["0", "1", "2", "3"])], vec![vec![0, 1, 2, 3]]);
    let (data, mut random) = (data.unwrap().with_counts(vec![1, 0, 3, 6]).unwrap(), Random::new(1));
    for cases in [2, 8] {
        let mut sums = [0; 4];
        for _ in 0..5000 {
            let counts = data.subsample(cases, &mut random).unwrap().state_counts(0);
            assert!(
                counts.iter().sum::<usize>() == cases
                    && (0..4).all(|row| counts[row] <= data.count(row) as usize)
            );
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        let expected = |row| 500.0 * cases as f64 * f64::from(data.count(row));
        assert!((0..4).all(|row| (sums[row] as f64 - expected(row)).abs() < 150.0), "{sums:?}");
    }
}

#[test]
fn a_subsample_scores_as_its_own_table_does() {
    let data = Arc::new(collider(&[0, 2], 2000, &mut Random::new(1)));
    let part = Arc::new(data.subsample(1600, &mut Random::new(2)).unwrap());
    let mut fresh = MixedScores::new(part, Scale::None).unwrap().scorer();
    let whole = MixedScores::new(data, Scale::None).unwrap();
    let mut own = whole.subsample(1600, &mut Random::new(2)).unwrap().scorer();
    for (child, parents) in [(2, &[0, 1][..]), (1, &[2]), (0, &[])] {
        // They differ only in where the prior centres the means.
        assert!((own.family(child, parents) - fresh.family(child, parents)).abs() < 0.01);
    }
}

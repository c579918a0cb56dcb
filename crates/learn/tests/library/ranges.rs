//! Evidence that is a range, or several states.

use hoppe_learn::model::{Dag, Network, Variable};
use hoppe_learn::{Bound, Control, Distribution, Predictor, Question};

use crate::tables::{Table, answer};

#[test]
fn several_states_are_summed_out_exactly() {
    let variables =
        vec![Variable::new("dose", ["low", "medium", "high"]), Variable::new("ill", ["no", "yes"])];
    let tables = vec![vec![0.5, 0.4, 0.1], vec![0.9, 0.1, 0.7, 0.3, 0.2, 0.8]];
    let network = Network::new(variables, Dag::from_edges(2, [(0, 1)]).unwrap(), tables).unwrap();
    let predictor = Predictor::of_network(network).unwrap();
    let ask = |question: Question| predictor.query(&question, &Control::default());
    let ill = || Question::new("ill");
    for question in [
        ill().given_among("dose", ["medium", "high"]),
        ill().given("dose", "high, medium"),
        ill().given_bound("dose", Bound::Above, "low"),
        ill().given("dose", ">=medium"),
    ] {
        let Distribution::Category { probability, .. } = ask(question).unwrap().distribution else {
            panic!()
        };
        assert!((probability[1] - (0.4 * 0.3 + 0.1 * 0.8) / 0.5).abs() < 1e-9);
    }
    for (question, words) in [
        (ill().given("dose", "high,huge"), "no state `huge`"),
        (ill().given_bound("dose", Bound::Above, "high"), "no value in the table"),
        (ill().given("dose", "low").given("dose", "<high"), "both a single value and a range"),
        (ill().setting("dose", "low,high"), "no state `low,high`"),
    ] {
        assert!(ask(question).unwrap_err().message().contains(words), "{words}");
    }
}

#[test]
fn a_range_of_numbers_is_weighted_by_the_other_evidence() {
    let table = |rows| {
        Table::new(rows, 1)
            .noise("x")
            .with("y", |row, noise| 2.0 * row[0] + noise)
            .with("z", |row, noise| row[0] + noise)
    };
    let (fit, many) = (table(3000).fit(), table(300_000));
    let value = |column: usize, row: usize| many.columns[column].1[row];
    let mean_where = |is_in: &dyn Fn(usize) -> bool| {
        let values =
            Vec::from_iter((0..many.rows).filter(|&row| is_in(row)).map(|row| value(1, row)));
        values.iter().sum::<f64>() / values.len() as f64
    };
    let above = Question::new("y").given_bound("x", Bound::Above, 0);
    for (question, wanted) in [
        (above.clone(), mean_where(&|row| value(0, row) > 0.0)),
        (
            above.given("z", -2),
            mean_where(&|row| value(0, row) > 0.0 && (value(2, row) + 2.0).abs() < 0.1),
        ),
        (
            Question::new("y").given("z", ">1,<=2"),
            mean_where(&|row| (1.0..2.0).contains(&value(2, row))),
        ),
    ] {
        let [mean, _] = answer(&fit, question);
        assert!((mean - wanted).abs() < 0.12, "{mean} for {wanted}");
    }
}

#[test]
fn two_levels_with_a_comma_are_no_decimal_number() {
    let table =
        Table::new(1000, 2).with("kids", |_, noise| (2.0 + 1.3 * noise).round().clamp(0.0, 4.0));
    let fit = table.with("y", |row, noise| row[0] + noise).fit();
    assert!((answer(&fit, Question::new("y").given("kids", "0,4"))[0] - 2.0).abs() < 0.3);
    assert!((answer(&fit, Question::new("y").given("kids", "0.4"))[0] - 0.4).abs() < 0.3);
}

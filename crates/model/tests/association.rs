//! Strength and trend, on tables whose answers are known.

use hoppe_model::{Association, Dataset, Variable};

/// From the number of rows that have each `[parent, child, other]`.
fn association(cells: &[([u16; 3], usize)], others: &[usize]) -> Association {
    let column =
        |node: usize| cells.iter().flat_map(|&(states, rows)| vec![states[node]; rows]).collect();
    let variables = ["a", "b", "c"].map(|name| Variable::new(name, ["0", "1", "2"]));
    let (data, ranks) = (
        Dataset::new(variables.into(), (0..3).map(column).collect()).unwrap(),
        [0.0, 1.0, 2.0].map(Some),
    );
    Association::new(&data, (0, 1), others, Some((&ranks, &ranks)))
}

#[test]
fn two_binary_variables_have_their_correlation() {
    let found = association(
        &[([0, 0, 0], 4000), ([0, 1, 0], 1000), ([1, 0, 0], 1000), ([1, 1, 0], 4000)],
        &[],
    );
    assert!((found.size - 0.6).abs() < 1e-3 && (found.trend - 0.6).abs() < 1e-12);
    assert!((found.trend_errors - 0.6 * 9999f64.sqrt()).abs() < 1e-9);
    assert_eq!(association(&[([0, 2, 0], 3), ([1, 0, 0], 4), ([2, 1, 0], 2)], &[]).size, 1.0);
    assert_eq!(association(&[([0, 0, 0], 5), ([0, 1, 0], 5)], &[2]), Association::default());
}

/// The kidney stones of Charig et al. (1986): open surgery, success, and a large stone.
#[test]
fn holding_a_cause_fixed_undoes_simpsons_paradox() {
    let small = [([1, 1, 0], 81), ([1, 0, 0], 6), ([0, 1, 0], 234), ([0, 0, 0], 36)];
    let large = [([1, 1, 1], 192), ([1, 0, 1], 71), ([0, 1, 1], 55), ([0, 0, 1], 25)];
    let cells = [small, large].concat();
    assert!(association(&cells, &[]).trend < -0.05 && association(&cells, &[2]).trend > 0.05);
}

#[test]
fn a_u_shape_is_strong_and_has_no_trend() {
    let found = association(&[([0, 1, 0], 50), ([1, 0, 0], 50), ([2, 1, 0], 50)], &[]);
    assert!(found.size > 0.99 && found.trend.abs() < 1e-12);
}

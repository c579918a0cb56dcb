//! The values that a continuous variable cannot pass, and the cases that lie exactly on them.

use crate::gaussian::Weighted;

/// Cases pile up at an end if it has this share of them, and is also so many times as common as its neighbour.
const LEAST_PILE: f64 = 0.05;
const PILE_OVER_NEIGHBOUR: f64 = 2.0;
const FEWEST_IN_A_PILE: f64 = 5.0;
/// With this share it is a pile whatever its neighbour is, as the zeros of a count are.
const SURE_PILE: f64 = 0.25;
/// Values from 0 up are shares or percentages if they come this near to 1 or to 100, and do not pass it.
const NEARLY_ALL: f64 = 0.95;

/// In the variable's own units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Bounds {
    /// Infinite where there is none.
    pub limits: [f64; 2],
    /// The share of the cases that are piled up at each limit, or 0.
    pub piles: [f64; 2],
}

impl Bounds {
    /// From the distinct values, ascending.
    pub fn of(values: &[Weighted]) -> Self {
        let mut bounds = Self { limits: [f64::NEG_INFINITY, f64::INFINITY], piles: [0.0; 2] };
        let &[lowest, second, ..] = values else { return bounds };
        let [next_to_last, highest] = [values[values.len() - 2], values[values.len() - 1]];
        if lowest.0 >= 0.0 {
            let whole = [1.0, 100.0]
                .into_iter()
                .find(|&whole| (NEARLY_ALL * whole..=whole).contains(&highest.0));
            bounds.limits = [0.0, whole.unwrap_or(f64::INFINITY)];
        }
        let cases: f64 = values.iter().map(|value| value.1).sum();
        for (end, ((value, tied), (_, near))) in
            [(lowest, second), (highest, next_to_last)].into_iter().enumerate()
        {
            let stands_out = tied >= LEAST_PILE * cases && tied > PILE_OVER_NEIGHBOUR * near;
            if tied >= FEWEST_IN_A_PILE
                && values.len() > 2
                && (stands_out || tied >= SURE_PILE * cases)
            {
                (bounds.limits[end], bounds.piles[end]) = (value, tied / cases);
            }
        }
        bounds
    }

    pub fn has_a_pile(&self) -> bool {
        self.piles != [0.0; 2]
    }

    pub fn has_a_limit(&self) -> bool {
        self.limits.iter().any(|limit| limit.is_finite())
    }
}

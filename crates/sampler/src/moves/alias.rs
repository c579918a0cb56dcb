use hoppe_model::Random;

/// Weighted draws in constant time, by Walker's alias method.
#[derive(Debug)]
pub(crate) struct Alias<T> {
    /// A column's own share, its item, and the item that has the rest.
    columns: Vec<(u32, T, T)>,
}

impl<T: Copy> Alias<T> {
    /// The weights must be positive.
    pub fn new(items: Vec<(T, f64)>) -> Self {
        let total: f64 = items.iter().map(|(_, weight)| weight).sum();
        let mut heights: Vec<_> =
            items.iter().map(|(_, weight)| weight / total * items.len() as f64).collect();
        let mut columns: Vec<_> = items.iter().map(|&(item, _)| (u32::MAX, item, item)).collect();
        let (mut short, mut tall): (Vec<_>, Vec<_>) =
            (0..items.len()).partition(|&at| heights[at] < 1.0);
        while let (Some(low), Some(&high)) = (short.pop(), tall.last()) {
            columns[low] =
                ((heights[low] * (1u64 << 32) as f64) as u32, items[low].0, items[high].0);
            heights[high] -= 1.0 - heights[low];
            if heights[high] < 1.0 {
                short.extend(tall.pop());
            }
        }
        Self { columns }
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> Option<T> {
        let wide = u128::from(random.bits()) * self.columns.len() as u128;
        let column = self.columns.get((wide >> 64) as usize)?;
        Some(*std::hint::select_unpredictable(
            ((wide >> 32) as u32) < column.0,
            &column.1,
            &column.2,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_follow_the_weights() {
        let weights = [0.01, 5.0, 1.0, 0.5, 3.49];
        let (alias, mut random, mut counts) =
            (Alias::new((0..).zip(weights).collect()), Random::new(1), [0.0; 5]);
        (0..400_000)
            .for_each(|_| counts[alias.draw(&mut random).unwrap_or(0usize)] += 1.0 / 40_000.0);
        assert!(
            counts
                .iter()
                .zip(weights)
                .all(|(count, weight): (&f64, f64)| (count - weight).abs() < 0.03 * weight.sqrt())
        );
    }
}

//! A panel with two labelled axes.

use super::svg::{FAINT, INK, Point, Svg};

pub struct Axis {
    title: String,
    range: (f64, f64),
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Round ticks over the finite `values`, with a little room at each end.
    pub fn over(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) =
            values.into_iter().filter(|value| value.is_finite()).fold((f64::MAX, f64::MIN), widen);
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let margin = if high - low > 1e-6 { 0.04 * (high - low) } else { 0.5 };
        let range = (low - margin, high + margin);
        let rough = (range.1 - range.0) / 6.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let digits = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let ticks = ((range.0 / step).ceil() as i64..=(range.1 / step).floor() as i64)
            .map(|at| at as f64 * step);
        Self {
            title: title.into(),
            range,
            ticks: ticks.map(|tick| (tick, format!("{tick:.digits$}").replace('-', "−"))).collect(),
        }
    }

    /// Positions 0, 1, 2, ..., of which as many are labelled as fit in `length`.
    pub fn of_labels(title: &str, labels: &[String], length: f64) -> Self {
        let ticks =
            labels.iter().enumerate().map(|(at, label)| (at as f64, label.clone())).collect();
        Self { title: title.into(), range: (-0.5, labels.len() as f64 - 0.5), ticks }
            .thinned(length)
    }

    /// With only as many ticks as have room for their labels in `length`.
    pub fn thinned(self, length: f64) -> Self {
        let widest = self
            .ticks
            .iter()
            .map(|(_, label)| super::svg::text_width(label, 10.0) + 6.0)
            .fold(1.0, f64::max);
        let every = (widest * self.ticks.len() as f64 / length).ceil().max(1.0) as usize;
        Self { ticks: self.ticks.into_iter().step_by(every).collect(), ..self }
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.range.0..=self.range.1).contains(&value)
    }

    fn share(&self, value: f64) -> f64 {
        ((value - self.range.0) / (self.range.1 - self.range.0)).clamp(0.0, 1.0)
    }
}

pub struct Plot {
    corner: Point,
    size: Point,
    x: Axis,
    y: Axis,
}

impl Plot {
    /// Draws the frame, whose top left is `corner`. Labels take up to 75 to its left and 40 below.
    pub fn new(svg: &mut Svg, corner: Point, size: Point, x: Axis, y: Axis) -> Self {
        let plot = Self { corner, size, x, y };
        let (left, top, right, bottom) = (corner.0, corner.1, corner.0 + size.0, corner.1 + size.1);
        for (value, label) in &plot.x.ticks {
            let (x, _) = plot.at((*value, 0.0));
            svg.line([(x, bottom), (x, bottom + 4.0)], INK, 1.0, "");
            svg.text((x, bottom + 12.0), "middle", 10.0, label);
        }
        let mut widest = 0.0f64;
        for (value, label) in &plot.y.ticks {
            let (_, y) = plot.at((0.0, *value));
            svg.line([(left, y), (right, y)], FAINT, 1.0, "");
            svg.text((left - 5.0, y), "end", 10.0, label);
            widest = widest.max(super::svg::text_width(label, 10.0));
        }
        svg.line([(left, top), (left, bottom), (right, bottom)], INK, 1.0, "");
        svg.text(((left + right) / 2.0, bottom + 29.0), "middle", 12.0, &plot.x.title);
        svg.upright_text(
            (left - widest.min(55.0) - 14.0, (top + bottom) / 2.0),
            "middle",
            12.0,
            &plot.y.title,
        );
        plot
    }

    /// A value beyond an axis is drawn at its end.
    pub fn at(&self, (x, y): Point) -> Point {
        (
            self.corner.0 + self.size.0 * self.x.share(x),
            self.corner.1 + self.size.1 * (1.0 - self.y.share(y)),
        )
    }
}

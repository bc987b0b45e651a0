//! The measurements as an SVG plot, logarithmic in both time and size.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::measure::Series;
use super::report::duration;

const SIZE: (u32, u32) = (900, 580);
const FONT: &str = "sans-serif";
const LEGEND_WIDTH: u32 = 180;

/// Colours that stay apart for colour-blind readers too. Further methods repeat them, dashed.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x88, 0x22, 0x55),
    RGBColor(0x88, 0x88, 0x88),
];

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A measured size and time as logarithms, and whether every number was decided.
type Mark = ((f64, f64), bool);

/// The plot of `all` over the ascending `sizes`.
pub fn svg(all: &[Series], sizes: &[u32]) -> Result<String, String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, SIZE).into_drawing_area();
    draw(&area, all, sizes)
        .and_then(|()| area.present())
        .map_err(|error| error.to_string())?;
    drop(area);
    Ok(text)
}

fn marks(series: &Series) -> Vec<Mark> {
    let cells = series.cells.iter();
    let marks = cells.filter_map(|cell| {
        let point = (
            f64::from(cell.bits).log2(),
            cell.seconds()?.max(1e-9).log10(),
        );
        Some((point, cell.is_complete()))
    });
    marks.collect()
}

/// The whole powers of ten around the times.
fn decades(all: &[Series]) -> Range<f64> {
    let times: Vec<f64> = all
        .iter()
        .flat_map(marks)
        .map(|((_, time), _)| time)
        .collect();
    let low = times.iter().copied().reduce(f64::min).unwrap_or(-3.0);
    let high = times.iter().copied().reduce(f64::max).unwrap_or(0.0);
    low.floor()..high.floor() + 1.0
}

/// The logarithms of as many of the sizes as have room for a label.
fn ticks(sizes: &[u32]) -> Vec<f64> {
    let mut ticks: Vec<f64> = sizes.iter().map(|&bits| f64::from(bits).log2()).collect();
    let gap = (ticks[ticks.len() - 1] - ticks[0]) / 16.0;
    ticks.dedup_by(|next, kept| *next - *kept < gap);
    ticks
}

fn draw(area: &DrawingArea<SVGBackend<'_>, Shift>, all: &[Series], sizes: &[u32]) -> Drawn {
    area.fill(&WHITE)?;
    let (left, legend) = area.split_horizontally(SIZE.0 - LEGEND_WIDTH);
    let [first, last] = [sizes[0], sizes[sizes.len() - 1]].map(|bits| f64::from(bits).log2());
    let (margin, decades) = ((last - first).max(1.0) / 30.0, decades(all));
    let powers = (decades.start as i32..=decades.end as i32)
        .map(f64::from)
        .collect();
    let mut chart = ChartBuilder::on(&left)
        .caption("Time to prove a prime", (FONT, 24))
        .margin(16)
        .x_label_area_size(50)
        .y_label_area_size(85)
        .build_cartesian_2d(
            Axis(first - margin..last + margin, ticks(sizes)),
            Axis(decades, powers),
        )?;
    chart
        .configure_mesh()
        .bold_line_style(BLACK.mix(0.12))
        .light_line_style(TRANSPARENT)
        .label_style((FONT, 17))
        .x_desc("bits")
        .y_desc("mean processor time, one thread")
        .x_label_formatter(&|x| format!("{:.0}", x.exp2()))
        .y_label_formatter(&|y| {
            duration(10f64.powf(*y))
                .replace(".00", "")
                .replace(".0", "")
        })
        .draw()?;
    for (index, series) in all.iter().enumerate() {
        let marks = marks(series)
            .into_iter()
            .map(|(point, full)| (chart.backend_coord(&point), full));
        line(area, index, &marks.collect::<Vec<_>>())?;
        let y = 64 + 26 * index as i32;
        line(&legend, index, &[((4, y), true), ((34, y), true)])?;
        legend.draw(&Text::new(series.name, (44, y - 7), (FONT, 17)))?;
    }
    if all.iter().flat_map(marks).any(|(_, full)| !full) {
        let y = 76 + 26 * all.len() as i32;
        line(&legend, 4, &[((19, y), false)])?;
        legend.draw(&Text::new("some undecided", (44, y - 7), (FONT, 17)))?;
    }
    Ok(())
}

/// Draws the line of the method `index` through pixels, with a dot that is full or hollow at each.
fn line(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    index: usize,
    marks: &[((i32, i32), bool)],
) -> Drawn {
    let (colour, points) = (
        COLOURS[index % COLOURS.len()],
        marks.iter().map(|mark| mark.0),
    );
    if index < COLOURS.len() {
        area.draw(&PathElement::new(
            points.collect::<Vec<_>>(),
            colour.stroke_width(2),
        ))?;
    } else {
        area.draw(&DashedPathElement::new(
            points,
            6,
            4,
            colour.stroke_width(2),
        ))?;
    }
    for &(point, full) in marks {
        area.draw(&Circle::new(
            point,
            4,
            if full { colour } else { WHITE }.filled(),
        ))?;
        area.draw(&Circle::new(point, 4, colour.stroke_width(1)))?;
    }
    Ok(())
}

/// A linear axis with ticks at the given values.
struct Axis(Range<f64>, Vec<f64>);

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let share = (value - self.0.start) / (self.0.end - self.0.start);
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.1.clone()
    }

    fn range(&self) -> Range<f64> {
        self.0.clone()
    }
}

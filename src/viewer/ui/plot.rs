//! Separation and tool speed over the run.

use bevy_egui::egui::{RichText, Ui};
use egui_plot::{Line, LineStyle, Plot, VLine};

use super::theme;
use crate::base::time::Time;
use crate::monitor::trace::Signal;
use crate::replay::Player;

const POINTS: i64 = 200;
/// In metres, and in metres a second. What matters is near 0.
const TOP: f64 = 2.0;

pub fn show(ui: &mut Ui, player: &Player) {
    let count = player.replays().len();
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 16.0;
        ui.label(RichText::new("—— separation, m").small().color(theme::INK));
        ui.label(RichText::new("- - - tool speed, m/s").small().color(theme::BLUE));
    });
    ui.columns(count, |columns| {
        for (index, (ui, replay)) in columns.iter_mut().zip(player.replays()).enumerate() {
            let truth = &replay.setup.scenario.cell.wiring.truth;
            let end = player.duration().max(Time::from_seconds(1.0));
            let points = |slot: usize, worst| thinned(&replay.trace.signals[slot], replay.duration(), worst);
            let plot = Plot::new(("plot", index))
                .allow_drag(false)
                .allow_zoom(false)
                .allow_scroll(false)
                .allow_boxed_zoom(false);
            let plot = plot
                .allow_axis_zoom_drag(false)
                .y_axis_min_width(12.0)
                .x_axis_formatter(|mark, _| format!("{} s", mark.value));
            let every = |step: f64| {
                move |input: egui_plot::GridInput| {
                    let marks = (0..).map(|index| f64::from(index) * step).take_while(|value| *value <= input.bounds.1);
                    marks.map(|value| egui_plot::GridMark { value, step_size: step * 10.0 }).collect()
                }
            };
            plot.x_grid_spacer(every(crate::base::number::round_step(end.seconds() / 4.0)))
                .y_grid_spacer(every(1.0))
                .grid_color(theme::RULE)
                .show(ui, |plot| {
                    plot.set_plot_bounds(egui_plot::PlotBounds::from_min_max(
                        [0.0, -0.15],
                        [end.seconds(), TOP + 0.25],
                    ));
                    plot.line(
                        Line::new("separation", points(truth.separation.slot(), f64::min)).color(theme::INK).width(1.5),
                    );
                    plot.line(
                        Line::new("tool speed", points(truth.tool_speed.slot(), f64::max))
                            .color(theme::BLUE)
                            .width(1.5)
                            .style(LineStyle::dashed_dense()),
                    );
                    plot.vline(VLine::new("now", player.time().seconds()).color(theme::MUTED));
                });
        }
    });
}

/// A point for each stretch of the run, with the `worst` value in it, so that no short dip or peak is lost.
fn thinned(signal: &Signal, end: Time, worst: fn(f64, f64) -> f64) -> Vec<[f64; 2]> {
    let mut changes = signal.changes().iter().peekable();
    let mut held = signal.value_at(Time::ZERO).unwrap_or_default();
    let point = |step: i64| {
        let time = Time::from_nanos(end.nanos() / POINTS * step);
        let mut value = held;
        while let Some((_, next)) = changes.next_if(|(change, _)| *change <= time) {
            held = *next;
            value = worst(value, *next);
        }
        [time.seconds(), value]
    };
    (0..=POINTS).map(point).collect()
}

//! The side panel: sensors, controller and machines as in the paper's overlay, the last row, and the verdicts.
//! With two replays, each has a column.

use bevy_egui::egui::{self, Align, Label, Layout, RichText, Sense, Ui, vec2};

use super::{plot, theme};
use crate::base::time::Time;
use crate::replay::{Moment, Player, Replay};

const ROW_HEIGHT: f32 = 15.5;

pub fn show(ui: &mut Ui, player: &mut Player) {
    let moments: Vec<_> = player.moments().collect();
    let scenario = &moments[0].replay.setup.scenario;
    let case = &moments[0].replay.case;
    let wiring = &scenario.cell.wiring;
    let what = match (&player.replay_of, &moments[0].replay.visit) {
        (Some(log), _) => format!("replay of {}", log.file_name().unwrap_or_default().display()),
        (_, Some(_)) => "hands-on".into(),
        _ => format!("seed {}, run {}", case.seed, case.index),
    };
    ui.add(Label::new(RichText::new(format!("{}: {what}", scenario.name)).size(16.0)).truncate());
    egui::Panel::bottom("plot")
        .resizable(false)
        .exact_size(116.0)
        .frame(egui::Frame::NONE)
        .show_separator_line(false)
        .show(ui, |ui| plot::show(ui, player));

    let mut jump = None;
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.5;
        let columns: Vec<_> =
            (0..moments.len()).map(|replay| player.controller_name(replay)).filter(|_| moments.len() > 1).collect();
        heading(ui, "Sensors and machines", &columns, 140.0);
        for slot in wiring.safeguards() {
            signal(ui, &moments, scenario.signals.scope.variable(slot).name, true);
        }
        for activity in wiring.activities() {
            signal(ui, &moments, scenario.signals.scope.variable(activity.slot()).name, false);
        }

        heading(ui, "Safety controller", &[], 0.0);
        let states: indexmap::IndexSet<_> =
            moments.iter().flat_map(|moment| moment.replay.controller_signals()).map(|signal| signal.name).collect();
        for name in states {
            signal(ui, &moments, name, true);
        }

        heading(ui, "Last row fired", &[], 0.0);
        for moment in &moments {
            last_row(ui, moment, moments.len() == 1);
        }

        heading(ui, "Properties, over the whole run", &[], 0.0);
        jump = properties(ui, player.replays());
    });
    if let Some(time) = jump {
        player.pause_at(time);
    }
}

/// A line of cells: the first is `first_width` wide, and the others share the rest.
fn line(ui: &mut Ui, first_width: f32, cells: Vec<RichText>) -> Vec<egui::Response> {
    let rest = (ui.available_width() - first_width) / (cells.len() - 1).max(1) as f32;
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    let cell = |(column, text): (usize, RichText)| {
        let (left, width) =
            if column == 0 { (0.0, first_width) } else { (first_width + rest * (column - 1) as f32, rest) };
        let rect = egui::Rect::from_min_size(whole.min + vec2(left, 0.0), vec2(width - 3.0, ROW_HEIGHT));
        let mut cell = ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(Layout::left_to_right(Align::Center)));
        cell.add(Label::new(text).truncate().sense(Sense::CLICK))
    };
    cells.into_iter().enumerate().map(cell).collect()
}

fn heading(ui: &mut Ui, title: &str, columns: &[&str], first_width: f32) {
    ui.add_space(5.0);
    let cells =
        [title].into_iter().chain(columns.iter().copied()).map(|text| RichText::new(text).small().color(theme::BLUE));
    line(ui, if columns.is_empty() { ui.available_width() } else { first_width }, cells.collect());
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top(), (1.0, theme::RULE));
    ui.add_space(2.0);
}

/// A signal's value in plain words. Any but its first value is marked, if that `is_notable`.
fn signal(ui: &mut Ui, moments: &[Moment], name: &str, is_notable: bool) {
    let captions = &moments[0].replay.setup.scenario.captions;
    let values = moments.iter().map(|moment| {
        let Some(signal) = moment.replay.setup.scenario.signals.scope.find(name) else { return RichText::new("") };
        let value = signal.ty.show(moment.value(signal.slot)).to_string();
        let text = match captions.value(name, &value) {
            Some(words) if moments.len() == 1 && signal.ty.values().len() > 2 => format!("{words} ({value})"),
            words => words.unwrap_or(&value).into(),
        };
        let text = RichText::new(format!(" {text} "));
        if is_notable && moment.value(signal.slot) != 0.0 { text.background_color(theme::HIGHLIGHT) } else { text }
    });
    line(ui, 140.0, [RichText::new(captions.signal(name)).color(theme::MUTED)].into_iter().chain(values).collect());
}

fn last_row(ui: &mut Ui, moment: &Moment, has_room: bool) {
    let width = ui.available_width();
    let wiring = &moment.replay.setup.scenario.cell.wiring;
    let table = moment.replay.setup.controller.as_ref().map(|installed| &installed.table);
    let mut lines = vec![RichText::new(""); if has_room { 3 } else { 1 }];
    let mut earlier = Vec::new();
    match table.zip(moment.rows_fired().next()) {
        _ if moment.get(wiring.unmodelled) => {
            lines[0] = RichText::new("None: this situation is not in the table").background_color(theme::HIGHLIGHT)
        }
        Some((table, (time, index))) => {
            let row = &table.rows[index];
            lines[0] = RichText::new(format!("{:.2} s   row {}: {}", time.seconds(), index + 1, row.event));
            let update = row.update.iter().map(|(slot, value)| (table.variables.variable(*slot), value));
            let update: Vec<_> =
                update.map(|(variable, value)| format!("{}={}", variable.name, variable.ty.show(*value))).collect();
            for (line, text) in
                lines[1..].iter_mut().zip([format!("if  {}", row.guard_text), format!("set  {}", update.join(", "))])
            {
                *line = RichText::new(text).small().color(theme::MUTED);
            }
            earlier.extend(
                moment
                    .rows_fired()
                    .take(8)
                    .map(|(time, index)| format!("{time} s   row {}: {}", index + 1, table.rows[index].event)),
            );
        }
        None => {
            lines[0] =
                RichText::new(if table.is_some() { "None yet" } else { "There is no controller" }).color(theme::MUTED)
        }
    }
    for (index, text) in lines.into_iter().enumerate() {
        let cell = line(ui, width, vec![text]).remove(0);
        if index == 0 && !earlier.is_empty() {
            cell.on_hover_text(earlier.join("\n"));
        }
    }
}

/// Returns the time of a violation that was clicked.
fn properties(ui: &mut Ui, replays: &[Replay]) -> Option<Time> {
    let mut clicked = None;
    for (index, property) in replays[0].setup.scenario.properties.iter().enumerate() {
        let verdicts = replays.iter().map(|replay| match &replay.verdicts[index].violation {
            Some(_) if replay.is_open(index) => RichText::new("… open").color(theme::MUTED),
            Some(violation) => RichText::new(format!("✖ {:.1} s", violation.time.seconds())).color(theme::BAD),
            None if replay.verdicts[index].is_vacuous => RichText::new("○ untested").color(theme::MUTED),
            None => RichText::new("✔ holds").color(theme::GOOD),
        });
        let cells = [RichText::new(&property.name)].into_iter().chain(verdicts).map(|text| text.size(12.5)).collect();
        let mut cells =
            line(ui, ui.available_width() - if replays.len() > 1 { 70.0 } else { 80.0 } * replays.len() as f32, cells)
                .into_iter();
        if let Some(name) = cells.next() {
            name.on_hover_text(&property.text);
        }
        for (cell, replay) in cells.zip(replays) {
            let verdict = &replay.verdicts[index];
            if cell.on_hover_text(verdict.to_string()).clicked() {
                clicked = verdict.violation.as_ref().map(|violation| violation.time);
            }
        }
    }
    clicked
}

//! A risk graph in Graphviz's language.

use super::{RiskGraph, Step};

impl RiskGraph<'_> {
    pub fn to_dot(&self) -> String {
        let mut dot = format!("digraph {} {{\n", quoted(self.title));
        dot += &format!("  rankdir={};\n", self.settings.graph_direction.unwrap_or("LR"));
        dot += "  node [shape=box, style=\"rounded,filled\"];\n";
        for (number, state) in self.states.iter().enumerate() {
            let label = quoted(&self.state_label(*state));
            let fill = self.fill(*state);
            let start_mark = if number == 0 { ", peripheries=2" } else { "" };
            let mishap_mark = if self.is_mishap(*state) { ", penwidth=3" } else { "" };
            dot += &format!("  s{number} [label={label}, fillcolor=\"{fill}\"{start_mark}{mishap_mark}];\n");
        }
        for transition in &self.transitions {
            let style = match transition.step {
                Step::Endangerment => "dashed",
                Step::Mitigation => "solid",
                Step::Resumption => "dotted",
            };
            let label = quoted(&self.step_label(transition.factor.into(), transition.step));
            dot += &format!("  s{} -> s{} [label={label}, style={style}];\n", transition.from, transition.to);
        }
        dot + "}\n"
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " "))
}

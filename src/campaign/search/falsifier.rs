//! Searches a scenario's quantities for a run that fails, and makes that run simple.
//!
//! Each property has two margins: its robustness, and the time that it had to spare. For each margin the search
//! keeps the runs that had the least, and varies those by as much as they differ. Margins that may yet reach zero get
//! most of the runs. A share stays random, for the properties whose margins tell nothing.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Arc;

use rand::RngExt;

use super::variation::{choices, groups, nudge, offspring, transfer};
use crate::campaign::{Record, Results, Run, Terms, draw_case};
use crate::mtl::Formula;
use crate::parallel::in_order;
use crate::scene::Distribution;
use crate::source::Result;
use crate::time::Time;
use crate::twin::{Case, Setup};

/// Runs are chosen this many at a time, from all before them, so that they don't depend on the number of jobs.
const BATCH: u64 = 4;
/// The runs that are drawn at random before any is varied, and those that are kept for each margin.
const FIRST_DRAWS: u64 = 12;
const KEPT: usize = 8;
/// After this many runs without progress, what was kept is given up and the search starts afresh.
const PATIENCE: u64 = 150;
/// Of the lengths and speeds in a log.
const LOGGED_RESOLUTION: f64 = 0.001;

pub struct Falsifier<'a> {
    pub setup: &'a Arc<Setup>,
    pub seed: u64,
    pub jobs: NonZeroUsize,
    /// Only a failure of this property counts.
    pub property: Option<usize>,
    /// Without guidance, the runs are those of a campaign.
    pub is_guided: bool,
}

pub struct Search {
    pub runs: u64,
    pub failure: Option<Record>,
    /// By property.
    pub least_robustness: Vec<f64>,
    /// Of the runs that were made, for their caveats.
    pub results: Results,
}

/// For one margin: the runs with the least first.
#[derive(Clone)]
struct Leads {
    runs: Vec<(f64, Vec<f64>)>,
    /// Differences that are smaller than this tell nothing.
    resolution: f64,
    /// The runs that were spent on it since it last shrank by a tenth.
    misses: u32,
}

impl Leads {
    /// Returns whether the margin shrank by a tenth. Of equals the newer is kept, which lets the search drift along a plateau.
    fn add(&mut self, margin: f64, values: &[f64]) -> bool {
        let least = self.runs.first().map(|(least, _)| *least);
        self.runs.insert(self.runs.partition_point(|(other, _)| *other < margin), (margin, values.into()));
        self.runs.truncate(KEPT);
        let has_shrunk = least.is_none_or(|least| margin < least - least.abs() / 10.0);
        self.misses *= u32::from(!has_shrunk);
        has_shrunk
    }

    /// A margin may yet reach zero if its best runs still differ by as much as is left of it. One at its floor won't.
    fn weight(&self) -> f64 {
        let Some(((least, _), (most, _))) = self.runs.first().zip(self.runs.last()) else { return 0.0 };
        let promise = (most - least) / (most - least.min(0.0) + self.resolution);
        promise.powi(2) / (1.0 + f64::from(self.misses) / 8.0)
    }
}

impl Falsifier<'_> {
    fn is_wanted(&self, record: &Record) -> bool {
        self.property.map_or(!record.has_passed(), |property| record.failed.contains(&property))
    }

    pub fn search(&self, most: u64, progress: impl Fn()) -> Result<Search> {
        let scenario = &self.setup.scenario;
        let mut search = Search {
            runs: 0,
            failure: None,
            least_robustness: vec![f64::INFINITY; scenario.properties.len()],
            results: Results::new(self.setup, Terms::chosen(self.seed, most)),
        };
        let afresh = || {
            let pair = [LOGGED_RESOLUTION, scenario.cell.tick().seconds()].map(|resolution| Leads {
                runs: Vec::new(),
                resolution,
                misses: 0,
            });
            scenario.properties.iter().flat_map(|_| pair.clone()).collect::<Vec<_>>()
        };
        let (mut leads, mut started, mut improved) = (afresh(), 0, 0);
        let work = |case| {
            let Run { trace, record, .. } = Run::new(self.setup, case);
            let wanted =
                scenario.properties.iter().enumerate().filter(|(at, _)| self.property.is_none_or(|only| only == *at));
            let spare = |formula: &Formula| formula.time_to_spare(&trace).map_or(f64::INFINITY, Time::seconds);
            (
                wanted.map(|(at, own)| (at, [own.formula.robustness(&trace), spare(&own.formula)])).collect::<Vec<_>>(),
                record,
            )
        };
        while search.runs < most && search.failure.is_none() {
            if search.runs > improved + PATIENCE {
                (started, improved) = (search.runs, search.runs);
                leads = afresh();
            }
            let is_varied =
                |index: u64| self.is_guided && index >= started + FIRST_DRAWS && !index.is_multiple_of(2 * BATCH);
            let propose = |index| {
                if is_varied(index) { self.vary(&mut leads, index) } else { draw_case(scenario, self.seed, index) }
            };
            let batch: Vec<_> = (search.runs..most.min(search.runs + BATCH)).map(propose).collect();
            in_order(batch, self.jobs, work, |(margins, record)| {
                progress();
                search.runs += 1;
                search.results.add(self.setup, &record, None);
                for (at, margins) in margins {
                    search.least_robustness[at] = search.least_robustness[at].min(margins[0]);
                    for (leads, margin) in leads[2 * at..].iter_mut().zip(margins) {
                        if margin.is_finite() && leads.add(margin, &record.values) {
                            improved = search.runs;
                        }
                    }
                }
                search.failure = self.is_wanted(&record).then_some(record);
                Ok(if search.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
        }
        search.results.finish(self.setup);
        Ok(search)
    }

    fn vary(&self, leads: &mut [Leads], index: u64) -> Case {
        let (scenario, random) = (&self.setup.scenario, &mut crate::random::stream(self.seed, index, "search"));
        let drawn = draw_case(scenario, self.seed, index);
        let mut left = random.random::<f64>() * leads.iter().map(Leads::weight).sum::<f64>();
        let is_drawn = |(_, leads): &(usize, &mut Leads)| {
            left -= leads.weight();
            left < 0.0
        };
        let Some((at, Leads { runs, misses, .. })) = leads.iter_mut().enumerate().find(is_drawn) else { return drawn };
        *misses += 1;
        let (margin, values) = &runs[random.random_range(0..runs.len()).min(random.random_range(0..runs.len()))];
        // Every other margin is a time.
        let nudged =
            (at % 2 == 1 && random.random_bool(0.25)).then(|| nudge(scenario, values, *margin, random)).flatten();
        Case {
            values: nudged.unwrap_or_else(|| {
                let best: Vec<_> = runs.iter().map(|(_, values)| &values[..]).collect();
                offspring(scenario, values, &best, random)
            }),
            ..drawn
        }
    }

    /// Takes faults away and makes numbers round, for as long as the same property fails. Returns the runs that this took too.
    pub fn shrink(&self, mut failure: Record) -> (Record, u64) {
        let scenario = &self.setup.scenario;
        let name = self.property.map_or(&failure.violations[0].property, |at| &scenario.properties[at].name).clone();
        let mut order: Vec<_> = groups(scenario)
            .flat_map(|(distribution, places)| places.clone().map(move |at| (distribution, at, places.end)))
            .collect();
        order.sort_by_key(|(distribution, ..)| choices(distribution).is_none());
        let mut runs = 0;
        for (distribution, at, end) in order {
            let (current, range) = (failure.values[at], &scenario.quantities[at].range);
            for simpler in simpler_values(distribution, current, (*range.start(), *range.end())) {
                let mut values = failure.values.clone();
                // The last part of a simplex takes up what the others leave.
                if matches!(distribution, Distribution::Simplex { .. }) {
                    if at == end - 1 {
                        break;
                    }
                    transfer(scenario, &mut values, (at, end - 1), current - simpler);
                    if (values[at] - simpler).abs() > 1e-9 {
                        continue;
                    }
                    let (least, most) =
                        (*scenario.quantities[end - 1].range.start(), *scenario.quantities[end - 1].range.end());
                    values[end - 1] = ((values[end - 1] * 1e12).round() / 1e12).clamp(least, most);
                }
                values[at] = simpler;
                let record = Run::new(self.setup, Case { seed: self.seed, index: failure.case, values }).record;
                runs += 1;
                if record.violations.iter().any(|finding| finding.property == name) {
                    failure = record;
                    break;
                }
            }
        }
        (failure, runs)
    }
}

/// The simplest first: the least in size, and then those with ever more decimals.
fn simpler_values(distribution: &Distribution, current: f64, (low, high): (f64, f64)) -> Vec<f64> {
    let mut values = match choices(distribution) {
        Some(mut choices) => {
            choices.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
            choices
        }
        None => {
            let rounded = (0..4)
                .map(|decimals| 10f64.powi(decimals))
                .flat_map(|unit| [f64::round, f64::floor, f64::ceil].map(|round| round(current * unit) / unit + 0.0));
            [0f64.clamp(low, high)].into_iter().chain(rounded).filter(|value| (low..=high).contains(value)).collect()
        }
    };
    let mut seen = Vec::new();
    values.retain(|value| !seen.contains(value) && (seen.push(*value), true).1);
    values.into_iter().take_while(|value| *value != current).collect()
}

//! Several controllers on the same runs.

use std::sync::Arc;

use serde::Serialize;

use super::record::Event;
use super::statistics::{Spread, Tally};
use super::{Caveat, Record, Results, Terms, measures};
use crate::twin::Setup;

#[derive(Serialize)]
pub struct Comparison {
    pub scenario: String,
    pub seed: u64,
    pub runs: u64,
    pub controllers: Vec<Contender>,
}

#[derive(Serialize)]
pub struct Contender {
    pub name: String,
    pub passed: u64,
    pub completed: u64,
    pub mishaps: u64,
    pub measures: Vec<Compared>,
    pub caveats: Vec<Caveat>,
    #[serde(skip)]
    setup: Arc<Setup>,
    #[serde(skip)]
    results: Results,
}

#[derive(Serialize)]
pub struct Compared {
    pub name: String,
    pub unit: &'static str,
    pub spread: Option<Spread>,
    /// From the first controller, run by run, where both have a value.
    pub difference: Option<Spread>,
    #[serde(skip)]
    tallies: [Tally; 2],
}

impl Comparison {
    /// `names` are those of the controllers in `setups`, of which there is at least one.
    pub fn new(setups: &[Arc<Setup>], names: &[String], seed: u64, runs: u64) -> Self {
        let compared =
            |(name, unit)| Compared { name, unit, spread: None, difference: None, tallies: Default::default() };
        let contender = |(name, setup): (&String, &Arc<Setup>)| Contender {
            name: name.clone(),
            caveats: Vec::new(),
            setup: setup.clone(),
            results: Results::new(setup, Terms::chosen(seed, runs)),
            passed: 0,
            completed: 0,
            mishaps: 0,
            measures: measures::names().into_iter().map(compared).collect(),
        };
        Self {
            scenario: setups[0].scenario.name.clone(),
            seed,
            runs: 0,
            controllers: names.iter().zip(setups).map(contender).collect(),
        }
    }

    /// One run, by controller.
    pub fn add(&mut self, records: &[Record]) {
        self.runs += 1;
        for (contender, record) in self.controllers.iter_mut().zip(records) {
            contender.results.add(&contender.setup, record, None);
            contender.passed += u64::from(record.has_passed());
            contender.completed += u64::from(record.events.contains(&Event::Completed));
            contender.mishaps += u64::from(record.events.contains(&Event::Mishap));
            for ((compared, own), first) in
                contender.measures.iter_mut().zip(&record.measures).zip(&records[0].measures)
            {
                own.iter().for_each(|own| compared.tallies[0].add(*own));
                own.zip(*first).iter().for_each(|(own, first)| compared.tallies[1].add(own - first));
            }
        }
    }

    pub fn finish(&mut self) {
        for contender in &mut self.controllers {
            contender.results.finish(&contender.setup);
            contender.caveats.clone_from(&contender.results.caveats);
        }
        for compared in self.controllers.iter_mut().flat_map(|contender| &mut contender.measures) {
            [compared.spread, compared.difference] = compared.tallies.each_ref().map(Tally::spread);
        }
    }
}

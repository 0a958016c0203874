//! The steps that a model can take from one state.
//!
//! The commands of one module with one action are a group. A step takes one enabled command from each group of a
//! synchronisation, which for an action of just one module is one group.

use std::ops::Range;

use super::guards::GuardIndex;
use super::outcomes::{Origin, Outcomes};
use super::store::Store;
use super::symbols::Symbols;
use crate::base::source::Diagnostic;
use crate::checker::prism::{Action, Command, Model, Synchronisation};

/// The most words of successors that one state may have.
const MAX_WORDS: usize = 1 << 24;

/// One command, or several that synchronise.
pub struct Step {
    pub action: Action,
    /// The command of its first module.
    pub command: u32,
    /// Its part of [`Successors::outcomes`].
    pub outcomes: Range<usize>,
}

/// Its buffers are kept from one state to the next, so that it seldom allocates.
pub struct Successors<'a> {
    model: &'a Model,
    guards: GuardIndex<'a>,
    /// By group: the synchronisations in which it comes first.
    led_by: Vec<Vec<&'a Synchronisation>>,
    /// The commands whose guards hold, in the order of their groups. A "place" is an index into this.
    enabled: Vec<u32>,
    /// By group: the places of its enabled commands, or `0..0`.
    group_places: Vec<Range<usize>>,
    /// The updates of the enabled commands.
    updates: Outcomes,
    /// By place: the command's part of `updates`. It is empty until the command takes part in a step.
    update_ranges: Vec<Range<usize>>,
    /// For each group of the synchronisation at hand, the place of one command.
    picks: Vec<usize>,
    /// Grows with every state.
    pub symbols: Symbols,
    /// The variables' values in the state that was last expanded.
    pub values: Vec<i32>,
    /// The steps from that state.
    pub steps: Vec<Step>,
    /// The states that those steps lead to.
    pub outcomes: Outcomes,
}

impl<'a> Successors<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut led_by = vec![Vec::new(); model.groups];
        for synchronisation in &model.synchronisations {
            led_by[synchronisation.groups[0]].push(synchronisation);
        }
        Self {
            model,
            guards: GuardIndex::new(&model.variables, model.commands.iter().map(|command| &command.guard)),
            led_by,
            enabled: Vec::new(),
            group_places: vec![0..0; model.groups],
            updates: Outcomes::default(),
            update_ranges: Vec::new(),
            picks: Vec::new(),
            symbols: Symbols::default(),
            values: vec![0; model.variables.len()],
            steps: Vec::new(),
            outcomes: Outcomes::default(),
        }
    }

    /// Fills `values`, `steps` and `outcomes` for a packed state.
    pub fn expand(&mut self, store: &Store, state: &[u64]) -> Result<(), Diagnostic> {
        store.unpack(state, &mut self.values);
        self.find_enabled()?;
        self.update_ranges.clear();
        self.update_ranges.resize(self.enabled.len(), 0..0);
        self.updates.clear();
        self.steps.clear();
        self.outcomes.clear();

        let mut place = 0;
        while place < self.enabled.len() {
            let group = self.command(place).group;
            for index in 0..self.led_by[group].len() {
                let synchronisation = self.led_by[group][index];
                if synchronisation.groups.iter().all(|group| self.has_enabled_command(*group)) {
                    self.synchronise(synchronisation, store, state)?;
                }
            }
            place = self.group_places[group].end;
        }
        Ok(())
    }

    /// Fills `enabled` and `group_places`.
    #[inline]
    fn find_enabled(&mut self) -> Result<(), Diagnostic> {
        // Only the groups that were enabled in the state before need clearing.
        for &command in &self.enabled {
            let group = self.model.commands[command as usize].group;
            self.group_places[group] = 0..0;
        }
        self.guards.find(&self.values, &mut self.enabled)?;
        for place in 0..self.enabled.len() {
            let group = self.command(place).group;
            let start = if self.has_enabled_command(group) { self.group_places[group].start } else { place };
            self.group_places[group] = start..place + 1;
        }
        Ok(())
    }

    #[inline]
    fn command(&self, place: usize) -> &'a Command {
        &self.model.commands[self.enabled[place] as usize]
    }

    #[inline]
    fn has_enabled_command(&self, group: usize) -> bool {
        self.group_places[group].end > 0
    }

    /// Adds a step for each way to pick an enabled command from each group.
    fn synchronise(
        &mut self,
        synchronisation: &Synchronisation,
        store: &Store,
        state: &[u64],
    ) -> Result<(), Diagnostic> {
        let groups = &synchronisation.groups;
        self.picks.clear();
        self.picks.extend(groups.iter().map(|group| self.group_places[*group].start));
        loop {
            self.add_step(synchronisation.action, store, state)?;
            if !self.advance_picks(groups) {
                return Ok(());
            }
        }
    }

    /// Counts on as an odometer does, with the last group turning fastest. Returns false after the last combination.
    #[inline]
    fn advance_picks(&mut self, groups: &[usize]) -> bool {
        for (pick, group) in self.picks.iter_mut().zip(groups).rev() {
            let places = &self.group_places[*group];
            *pick += 1;
            if *pick < places.end {
                return true;
            }
            *pick = places.start;
        }
        false
    }

    /// Adds the step of the picked commands.
    #[inline]
    fn add_step(&mut self, action: Action, store: &Store, state: &[u64]) -> Result<(), Diagnostic> {
        let first = self.outcomes.count();
        self.outcomes.push_certain(state);
        for index in 0..self.picks.len() {
            let place = self.picks[index];
            let updates = self.updates_of(place, store)?;
            let words_in_all = self.outcomes.words.len();
            let words_in_step = words_in_all - first * store.width;
            if words_in_all + words_in_step * updates.len() > MAX_WORDS {
                return Err(Diagnostic::new(self.command(place).span, "this synchronises into too many successors"));
            }
            self.outcomes.multiply(first, &self.updates, updates, store.width, &mut self.symbols);
        }
        let command = self.enabled[self.picks[0]];
        self.steps.push(Step { action, command, outcomes: first..self.outcomes.count() });
        Ok(())
    }

    /// A command's part of `updates`. It is worked out once in a state, however many steps the command is in.
    #[inline]
    fn updates_of(&mut self, place: usize, store: &Store) -> Result<Range<usize>, Diagnostic> {
        if self.update_ranges[place].is_empty() {
            let command = self.command(place);
            let origin = Origin { model: self.model, store, values: &self.values };
            self.update_ranges[place] = self.updates.push_updates(command, origin, &mut self.symbols)?;
        }
        Ok(self.update_ranges[place].clone())
    }
}

//! Shares out the floor that must be watched among the scanners that see it, and draws their fields.

use std::collections::BTreeMap;

use super::needs::{self, Need, Plan};
use super::star::Star;
use crate::cell::{Cell, Cover, Duty, Effect, Fan, Outline};
use crate::layout::access::Accesses;
use crate::layout::danger::Danger;
use crate::layout::grid::{Mask, Square};
use crate::layout::sets::PossibleSets;
use crate::layout::survey::Survey;

/// A field that covers a hideout can shut in another. This many rounds are made.
const ROUNDS: usize = 3;

/// The same cell, with each field that has a role as wide as its scanner sees.
pub fn with_widest_fields(cell: &Cell) -> Cell {
    let mut widest = cell.clone();
    for Duty { safeguard, field, .. } in &cell.duties {
        if let (Cover::Fan(fan), Some(field)) = (&mut widest.safeguards[*safeguard].cover, field) {
            fan.fields[*field].outlines.fill(Outline::Circle(fan.range));
        }
    }
    widest
}

pub struct Designer<'a> {
    cell: &'a Cell,
    /// Of the cell with its widest fields.
    widest: &'a Survey,
    /// By watch: the floor that its scanner sees.
    views: Vec<Mask>,
    dangers: Vec<Danger<'a>>,
}

impl<'a> Designer<'a> {
    pub fn new(cell: &'a Cell, widest: &'a Survey) -> Self {
        let views = widest.watches.iter().map(|watch| Mask::of_squares(&watch.squares_in(0).collect::<Vec<_>>()));
        let dangers =
            widest.hazards.iter().flat_map(|hazard| Danger::all(cell, &widest.floor, hazard, &hazard.exposures));
        Self { cell, widest, views: views.collect(), dangers: dangers.filter(Danger::can_hurt).collect() }
    }

    /// The cell with the fields that the plan leads to. One that nothing needs stays as it is.
    pub fn design(&self, plan: Plan) -> Cell {
        let mut needs = self.needs_in(self.widest, |danger, accesses| needs::to_protect(danger, plan, accesses));
        if !plan.hugs_fixtures {
            needs::leave_out_strips(&mut needs, &self.widest.floor);
        }
        for _ in 0..ROUNDS {
            let survey = self.widest.again(&self.drawn(&needs));
            let hidden = self.needs_in(&survey, |danger, accesses| Some(needs::to_leave_no_hideout(danger, accesses)));
            if hidden.is_empty() {
                break;
            }
            needs.extend(hidden);
        }
        let survey = self.widest.again(&self.drawn(&needs));
        needs.extend(self.needs_in(&survey, |danger, accesses| needs::to_slow_in_time(danger, plan, accesses)));
        self.drawn(&needs)
    }

    /// Of all dangers, without the floor that no scanner sees.
    fn needs_in(&self, survey: &Survey, find: impl Fn(&Danger, &mut Accesses) -> Option<Need>) -> Vec<Need> {
        let mut accesses = Accesses::new(survey, PossibleSets::any(self.cell));
        let mut needs: Vec<Need> = self.dangers.iter().filter_map(|danger| find(danger, &mut accesses)).collect();
        for Need { fields, squares, .. } in &mut needs {
            squares.retain(|square| fields.iter().any(|field| self.views[*field].get(*square)));
        }
        needs.retain(|need| !need.squares.is_empty());
        needs
    }

    fn drawn(&self, needs: &[Need]) -> Cell {
        let mut outlines = BTreeMap::new();
        for ((watch, set), star) in self.stars(needs) {
            outlines.extend(star.corners().map(|corners| ((watch, set), Outline::Polygon(corners))));
        }
        // A slow field that earns nothing takes no floor beyond the field that stops.
        let watches = &self.widest.watches;
        let stops = |watch: usize| matches!(watches[watch].duty.effect, Effect::Stop { .. });
        for ((stop, set), outline) in outlines.clone().into_iter().filter(|((watch, _), _)| stops(*watch)) {
            let is_beside_it = |watch: &usize| watches[*watch].duty.safeguard == watches[stop].duty.safeguard;
            for slow in (0..watches.len()).filter(|watch| is_beside_it(watch) && !stops(*watch)) {
                outlines.entry((slow, set)).or_insert_with(|| outline.clone());
            }
        }

        let mut cell = self.cell.clone();
        for ((watch, set), outline) in outlines {
            let Duty { safeguard, field, .. } = watches[watch].duty;
            if let (Cover::Fan(fan), Some(field)) = (&mut cell.safeguards[safeguard].cover, field) {
                fan.fields[field].outlines[set] = outline;
            }
        }
        cell
    }

    /// By watch and set. What only one scanner sees goes first, since its field then covers all that lies before that.
    fn stars(&self, needs: &[Need]) -> BTreeMap<(usize, usize), Star> {
        let mut stars = BTreeMap::new();
        for need in needs {
            for key in need.fields.iter().flat_map(|field| self.keys(need, *field)) {
                stars.entry(key).or_insert_with(|| Star::new(self.fan_of(key.0)));
            }
        }
        let mut shared = Vec::new();
        for need in needs {
            for square in &need.squares {
                let mut seeing = self.seeing(need, *square);
                match (seeing.next(), seeing.next()) {
                    (Some(only), None) => self.cover(&mut stars, need, only, *square),
                    _ => shared.push((need, *square)),
                }
            }
        }
        shared.retain(|(need, square)| {
            !self.seeing(need, *square).any(|field| self.keys(need, field).all(|key| stars[&key].covers(*square)))
        });
        for (need, square) in shared {
            let range = |field: &usize| self.keys(need, *field).next().map_or(0.0, |key| stars[&key].range_of(square));
            if let Some(nearest) = self.seeing(need, square).min_by(|a, b| range(a).total_cmp(&range(b))) {
                self.cover(&mut stars, need, nearest, square);
            }
        }
        stars
    }

    fn seeing(&self, need: &Need, square: Square) -> impl Iterator<Item = usize> {
        need.fields.iter().copied().filter(move |field| self.views[*field].get(square))
    }

    fn cover(&self, stars: &mut BTreeMap<(usize, usize), Star>, need: &Need, field: usize, square: Square) {
        for key in self.keys(need, field) {
            stars.entry(key).and_modify(|star| star.cover(square));
        }
    }

    /// The field with each set that it may be in while the need lasts.
    fn keys(&self, need: &Need, field: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let sets = need.sets.of(self.widest.watches[field].duty.safeguard);
        (0..=sets.ilog2() as usize).filter(move |set| sets & (1 << set) != 0).map(move |set| (field, set))
    }

    fn fan_of(&self, field: usize) -> &Fan {
        self.cell.safeguards[self.widest.watches[field].duty.safeguard].cover.fan().expect("a field has a scanner")
    }
}

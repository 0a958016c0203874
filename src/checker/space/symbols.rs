//! How a space's probabilities depend on real parameters, so that it can be re-weighted and need not be built again.
//!
//! An atom is what is left of a probability or a reward once the state is known, such as `1-p`. Commands that
//! synchronise multiply their probabilities, so an edge has a monomial: a product of atoms.

use indexmap::IndexSet;

use crate::checker::prism::Term;

/// An index into the atoms of some [`Symbols`].
pub type Atom = u32;
/// An index into the monomials of some [`Symbols`].
pub type Monomial = u32;

/// The product of no atoms.
const ONE: Monomial = 0;

/// A probability, as a number times a monomial.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weight {
    pub coefficient: f64,
    pub monomial: Monomial,
}

impl Weight {
    pub const CERTAIN: Self = Self::constant(1.0);

    pub const fn constant(probability: f64) -> Self {
        Self { coefficient: probability, monomial: ONE }
    }
}

#[derive(Clone, Debug)]
pub struct Symbols {
    atoms: IndexSet<Term>,
    /// By atom: its value when the space was built.
    typical: Vec<f64>,
    monomials: IndexSet<Vec<Atom>>,
    /// The atoms among each command's probabilities. Their sum must not change.
    sums: IndexSet<Vec<Atom>>,
}

impl Default for Symbols {
    fn default() -> Self {
        Self {
            atoms: IndexSet::new(),
            typical: Vec::new(),
            monomials: IndexSet::from([Vec::new()]),
            sums: IndexSet::new(),
        }
    }
}

impl Symbols {
    /// The atom that is left of a term in the state with these `values`. `typical` is the term's value there.
    pub fn atom(&mut self, term: &Term, values: &[i32], typical: f64) -> Atom {
        let (atom, is_new) = self.atoms.insert_full(term.given(&|variable| Some(values[variable])));
        if is_new {
            self.typical.push(typical);
        }
        atom as Atom
    }

    pub fn weight_of(&mut self, atom: Atom) -> Weight {
        Weight { coefficient: 1.0, monomial: self.monomial(vec![atom]) }
    }

    #[inline]
    pub fn product(&mut self, left: Weight, right: Weight) -> Weight {
        let monomial = if left.monomial == ONE || right.monomial == ONE {
            // `ONE` is the least, so this is the other one.
            left.monomial.max(right.monomial)
        } else {
            self.monomial([self.factors(left.monomial), self.factors(right.monomial)].concat())
        };
        Weight { coefficient: left.coefficient * right.coefficient, monomial }
    }

    fn monomial(&mut self, factors: Vec<Atom>) -> Monomial {
        let (monomial, _) = self.monomials.insert_full(factors);
        monomial as Monomial
    }

    fn factors(&self, monomial: Monomial) -> &[Atom] {
        &self.monomials[monomial as usize]
    }

    pub fn add_sum(&mut self, atoms: Vec<Atom>) {
        self.sums.insert(atoms);
    }

    pub fn typical(&self) -> &[f64] {
        &self.typical
    }

    /// The atoms' values.
    /// None if these parameters make an edge or a reward appear or vanish, or change a command's total.
    pub fn atoms_at(&self, parameters: &[f64]) -> Option<Vec<f64>> {
        let mut values = Vec::with_capacity(self.atoms.len());
        for (atom, &typical) in self.atoms.iter().zip(&self.typical) {
            let value = atom.value_at(&[], parameters).ok()?;
            let stays_positive = value.is_finite() && value > 0.0 && typical > 0.0;
            if value != typical && !stays_positive {
                return None;
            }
            values.push(value);
        }
        self.sums.iter().all(|sum| self.keeps_total(sum, &values)).then_some(values)
    }

    /// Whether these atoms add up to what they did when the space was built, but for rounding.
    fn keeps_total(&self, atoms: &[Atom], values: &[f64]) -> bool {
        let change: f64 = atoms.iter().map(|atom| values[*atom as usize] - self.typical[*atom as usize]).sum();
        change.abs() <= 2.0 * (atoms.len() + 1) as f64 * f64::EPSILON
    }

    /// The probability of each weight, given the atoms' values. None is 0, even if its product underflows.
    pub fn probabilities(&self, weights: &[Weight], atoms: &[f64]) -> Vec<f64> {
        let products: Vec<f64> =
            self.monomials.iter().map(|factors| factors.iter().map(|atom| atoms[*atom as usize]).product()).collect();
        let probability = |weight: &Weight| weight.coefficient * products[weight.monomial as usize];
        weights.iter().map(|weight| probability(weight).max(f64::MIN_POSITIVE)).collect()
    }
}

use std::ops::{Index, Range};

/// One number of a [`Gibbs`](crate::Gibbs) sampler's state. It belongs to the builder that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scalar(pub(super) usize);

impl Scalar {
    /// Returns its place in the state, which holds the variables in the order of their declaration.
    pub fn index(self) -> usize {
        self.0
    }
}

/// Several numbers of the state. It belongs to the builder that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Vector {
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Vector {
    /// Returns its elements in order.
    pub fn elements(self) -> impl ExactSizeIterator<Item = Scalar> + Clone {
        self.range().map(Scalar)
    }

    /// Returns one element, from 0, if it has it.
    pub fn get(self, index: usize) -> Option<Scalar> {
        self.range().nth(index).map(Scalar)
    }

    /// Returns some neighbouring elements, if it has them all.
    pub fn part(self, range: Range<usize>) -> Option<Self> {
        (range.start <= range.end && range.end <= self.range().len())
            .then(|| Self { start: self.start + range.start, end: self.start + range.end })
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

impl From<Scalar> for Vector {
    fn from(Scalar(start): Scalar) -> Self {
        Self { start, end: start + 1 }
    }
}

/// One chain's current values: `state[scalar]` is a number, and `state[vector]` is a slice.
///
/// Like a slice, it panics on an index that it lacks: a variable of another sampler.
#[derive(Debug, Clone, Copy)]
pub struct State<'a>(pub(crate) &'a [f64]);

impl Index<Scalar> for State<'_> {
    type Output = f64;

    fn index(&self, scalar: Scalar) -> &f64 {
        &self.0[scalar.0]
    }
}

impl Index<Vector> for State<'_> {
    type Output = [f64];

    fn index(&self, vector: Vector) -> &[f64] {
        &self.0[vector.range()]
    }
}

#[derive(Debug, Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) place: Vector,
    pub(super) is_scalar: bool,
}

/// Such as `beta`, `beta[2]` or `beta[2..4]`. `variables` must cover `place`.
pub(super) fn name_of(variables: &[Variable], place: Vector) -> String {
    let whole = &variables[variables.partition_point(|it| it.place.end <= place.start)];
    let (name, first) = (&whole.name, place.start - whole.place.start);
    match place.range().len() {
        1 if !whole.is_scalar => format!("{name}[{first}]"),
        _ if place == whole.place => name.clone(),
        length => format!("{name}[{first}..{}]", first + length),
    }
}

//! The user's branching priorities, on their way to a part.

use crate::presolve::Component;

/// One for each variable of the whole, as far as the last that has one.
pub(super) fn by_variable(priorities: &[(usize, f64)]) -> Vec<f64> {
    let mut all = vec![0.0; priorities.iter().map(|pair| pair.0 + 1).max().unwrap_or(0)];
    priorities.iter().for_each(|&(j, priority)| all[j] = priority);
    all
}

/// The pairs for the component's own variables.
pub(super) fn of_part(by_variable: &[f64], component: &Component) -> Vec<(usize, f64)> {
    let places = component.variables.iter().enumerate();
    places
        .filter_map(|(place, &j)| Some((place, *by_variable.get(j)?)))
        .filter(|pair| pair.1 != 0.0)
        .collect()
}

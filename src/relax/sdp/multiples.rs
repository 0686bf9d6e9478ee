//! Finding violated rows, and violated products of rows with bounds.

use rustc_hash::FxHashSet;

use super::gram::Gram;
use super::inequality::{Inequality, Partner, RowCut, sign};
use super::kernels::add_scaled;
use super::matrix::Matrix;
use super::scaled::ScaledNode;
use super::separation::Quota;

/// A row that the relaxed point itself violates goes before any product.
const PRIORITY: f32 = 10.0;

/// Appends the most violated cuts, at most two for each side of a row.
pub(super) fn separate(node: &ScaledNode, gram: &Gram, quota: Quota, cuts: &mut Vec<(RowCut, f32)>) {
    let known: FxHashSet<RowCut> = cuts.iter().map(|cut| cut.0).collect();
    let point: Vec<f32> = (0..node.order()).map(|i| gram.at(i, 0)).collect();
    let (mut found, mut products) = (Vec::new(), Vec::new());
    for row in &node.inequalities {
        let value: f64 = row.terms.iter().map(|&(i, a)| a * f64::from(point[i])).sum();
        let length = row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        if let Some(gram) = gram.dense() {
            multiply(row, gram, length, &mut products);
        }
        for is_upper in [false, true].into_iter().filter(|&is_upper| row.binds[usize::from(is_upper)]) {
            let mut offer = |violation: f32, priority: f32, partner| {
                let cut = RowCut { row: row.index as u32, is_upper, partner };
                if violation > quota.threshold && !known.contains(&cut) {
                    found.push((violation + priority, cut));
                }
            };
            let (sign, excess) = (sign(is_upper) as f32, (row.excess(is_upper) / length) as f32);
            let distance = sign * (excess + (value / length) as f32);
            offer(-distance, PRIORITY, Partner::One);
            // The distance times s_j. Times 1 ± s_j, it is least where that is largest in size.
            let times = |j: usize| sign * (excess * point[j] + products[j]);
            let (mut worst, mut size) = (0, 0.0);
            for j in 1..products.len().min(node.order()) {
                if times(j).abs() > size {
                    (worst, size) = (j, times(j).abs());
                }
            }
            if worst > 0 && node.columns[worst].id < node.middles.len() {
                let id = node.columns[worst].id as u32;
                offer(size - distance, 0.0, Partner::Bound { id, is_upper: times(worst) > 0.0 });
            }
        }
    }
    if found.len() > quota.count {
        found.select_nth_unstable_by(quota.count, |a, b| b.0.total_cmp(&a.0));
        found.truncate(quota.count);
    }
    cuts.extend(found.into_iter().map(|(_, cut)| (cut, 0.0)));
}

/// The row's terms over `length`, times each column.
fn multiply(row: &Inequality, gram: &Matrix<f32>, length: f64, products: &mut Vec<f32>) {
    products.clear();
    products.resize(gram.stride(), 0.0);
    row.terms.iter().for_each(|&(i, a)| add_scaled(products, (a / length) as f32, gram.row(i)));
}

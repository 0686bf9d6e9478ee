//! Of each set of symmetric points, the search need see only one.

use super::editor::Editor;
use crate::analysis::components;
use crate::analysis::symmetry::{mirrored, orderings};
use crate::memory::Footprint;
use crate::proof::format::Edit;

/// Says whether it has changed anything. Rows would cost a box its loose variables, and would tie
/// components together, so those are left alone.
pub(super) fn run(editor: &mut Editor) -> bool {
    if editor.problem().is_box() || components::find(editor.problem()).len() > 1 {
        return false;
    }
    Footprint { variable: 64, row: 32, linear_term: 24, product: 32 }.require(editor.problem());
    let orderings = orderings(editor.problem(), &editor.stage.domain, editor.stop);
    let has_order = !orderings.is_empty();
    editor.apply(Edit::Order(orderings));
    if editor.stop.has_fired() {
        return has_order;
    }
    let mirrored = mirrored(editor.problem(), &editor.stage.domain);
    let has_changed = has_order || !mirrored.is_empty();
    editor.apply(Edit::Mirror(mirrored));
    has_changed
}

//! Changes to the model. All but `load` keep the basis.

use highs_sys as sys;

use super::{Columns, Lp, Rows, int};

impl Lp {
    /// Replaces the whole model.
    pub fn load(&mut self, columns: &Columns, rows: &Rows) {
        self.damaged = false;
        if !self.require(columns.is_sound() && rows.is_sound(columns.len())) {
            return;
        }
        // SAFETY: the handle is live, and `Columns` and `Rows` keep their arrays at the lengths passed.
        let status = unsafe {
            sys::Highs_passLp(
                self.handle,
                int(columns.len()),
                int(rows.len()),
                int(rows.values.len()),
                sys::MATRIX_FORMAT_ROW_WISE,
                sys::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                columns.costs.as_ptr(),
                columns.lower.as_ptr(),
                columns.upper.as_ptr(),
                rows.lower.as_ptr(),
                rows.upper.as_ptr(),
                rows.starts.as_ptr(),
                rows.columns.as_ptr(),
                rows.values.as_ptr(),
            )
        };
        self.note(status);
    }

    pub fn add_rows(&mut self, rows: &Rows) {
        if self.require(rows.is_sound(self.column_count())) {
            // SAFETY: the handle is live, and `Rows` keeps its arrays at the lengths passed.
            self.note(unsafe {
                sys::Highs_addRows(
                    self.handle,
                    int(rows.len()),
                    rows.lower.as_ptr(),
                    rows.upper.as_ptr(),
                    int(rows.values.len()),
                    rows.starts.as_ptr(),
                    rows.columns.as_ptr(),
                    rows.values.as_ptr(),
                )
            });
        }
    }

    /// Sets the cost of every column.
    pub fn set_costs(&mut self, costs: &[f64]) {
        let sound = costs.len() == self.column_count() && costs.iter().all(|cost| cost.is_finite());
        if self.require(sound) && !costs.is_empty() {
            let last = int(costs.len() - 1);
            // SAFETY: the handle is live and there is one cost for each column of the range.
            self.note(unsafe { sys::Highs_changeColsCostByRange(self.handle, 0, last, costs.as_ptr()) });
        }
    }
}

//! Walks through an MPS file, and hands each line to its section.

use super::columns::Columns;
use super::fields::{self, Fields};
use super::products::{Matrix, Triangles};
use super::rows::Rows;
use crate::formats::builder::{self, Builder};
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::limits::Limits;
use crate::model::{Problem, Sense};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    Products(Triangles),
    /// Accepted only if it is empty.
    Unsupported(&'static str),
    End,
}

/// Each keyword, and the most fields that its line may have.
const KEYWORDS: [(&str, Section, usize); 23] = [
    ("NAME", Section::Name, usize::MAX),
    ("OBJSENSE", Section::Sense, 2),
    ("OBJSENS", Section::Sense, 2),
    ("OBJNAME", Section::ObjectiveName, 2),
    ("ROWS", Section::Rows, 1),
    ("LAZYCONS", Section::Rows, 1),
    ("USERCUTS", Section::Rows, 1),
    ("COLUMNS", Section::Columns, 1),
    ("RHS", Section::RightSides, 2),
    ("RANGES", Section::Ranges, 2),
    ("BOUNDS", Section::Bounds, 2),
    ("QUADOBJ", Section::Products(Triangles::One), 2),
    ("QSECTION", Section::Products(Triangles::One), usize::MAX),
    ("QMATRIX", Section::Products(Triangles::BothHalved), 2),
    ("QCMATRIX", Section::Products(Triangles::Both), usize::MAX),
    ("SOS", Section::Unsupported("SOS constraints"), 1),
    ("SETS", Section::Unsupported("SOS constraints"), 1),
    ("INDICATORS", Section::Unsupported("indicator constraints"), 1),
    ("GENCONS", Section::Unsupported("general constraints"), 1),
    ("PWLOBJ", Section::Unsupported("piecewise-linear objectives"), 1),
    ("CSECTION", Section::Unsupported("cone sections"), 4),
    ("SCENARIOS", Section::Unsupported("scenarios"), 1),
    ("ENDATA", Section::End, 1),
];

/// A line that fails leaves the reader as it was, so that it can be split another way and tried again.
pub(super) struct Reader<'a> {
    pub builder: Builder<'a>,
    pub warnings: &'a mut Warnings,
    pub line: usize,
    pub rows: Rows<'a>,
    pub columns: Columns<'a>,
    pub matrix: Option<Matrix>,
    section: Section,
    sense: Sense,
    /// The first set name of this section.
    set: Option<&'a str>,
    /// Whether some line could only be read by its columns.
    is_fixed: bool,
}

pub(in crate::formats) fn read(text: &str, limits: &Limits, warnings: &mut Warnings) -> Parsed<Problem> {
    let mut reader = Reader {
        builder: Builder::new(limits),
        warnings,
        line: 0,
        rows: Rows::default(),
        columns: Columns::default(),
        matrix: None,
        section: Section::Name,
        sense: Sense::Minimize,
        set: None,
        is_fixed: false,
    };
    for line in text.lines() {
        limits.step()?;
        reader.line += 1;
        reader.take(line)?;
    }
    if reader.section != Section::End {
        return Err(reader.fault("the file ends without ENDATA: is it cut off?"));
    }
    reader.settle_columns()?;
    let mut problem = reader.builder.problem;
    reader.rows.move_into(&mut problem, reader.sense, limits)?;
    builder::join_ranges(&mut problem);
    Ok(problem)
}

impl<'a> Reader<'a> {
    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::at(self.line, cause)
    }

    pub fn wrong_fields(&self, expected: &str, fields: &[&str]) -> Fault {
        self.fault(format!("expected {expected}, found {}", Quoted(&fields.join(" "))))
    }

    fn take(&mut self, line: &'a str) -> Parsed<()> {
        let fields = Fields::free(line);
        if fields.is_empty() || line.starts_with('*') {
            return Ok(());
        }
        let flush_left = !line.starts_with([' ', '\t']);
        if (flush_left || fields.len() <= 2 || self.section == Section::Name)
            && let Some(section) = self.heading(&fields, flush_left)
        {
            return self.open(section, line.trim()[fields[0].len()..].trim());
        }
        match self.data_in_any_layout(line, &fields) {
            Err(_) if fields[0].starts_with(['*', '$']) => Ok(()),
            Err(_)
                if flush_left && fields.len() <= 2 && fields[0].len() > 2 && self.section != Section::End =>
            {
                Err(self.fault(format!("unknown section {}", Quoted(fields[0]))))
            }
            result => result,
        }
    }

    fn heading(&self, fields: &[&str], flush_left: bool) -> Option<Section> {
        let &(_, section, most) = KEYWORDS.iter().find(|entry| entry.0.eq_ignore_ascii_case(fields[0]))?;
        let count = fields.iter().take_while(|field| !field.starts_with('$')).count();
        // An indented pair is data, unless no data could look like it.
        let may_be_data =
            !flush_left && count == 2 && matches!(self.section, Section::RightSides | Section::Ranges);
        let is_data = may_be_data && self.rows.find(fields[0]).is_some();
        let is_late_name =
            section == Section::Name && self.section != Section::Name && self.section != Section::Sense;
        (count <= most && !is_data && !is_late_name && self.section != Section::End).then_some(section)
    }

    fn open(&mut self, section: Section, rest: &'a str) -> Parsed<()> {
        self.close_matrix()?;
        (self.section, self.set) = (section, None);
        match section {
            Section::Name => rest.clone_into(&mut self.builder.problem.name),
            Section::Sense | Section::ObjectiveName if !rest.is_empty() => {
                self.data(&Fields::free(rest)[..1])?
            }
            Section::Products(triangles) => self.open_matrix(triangles, rest)?,
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn data_in_any_layout(&mut self, line: &'a str, free: &[&'a str]) -> Parsed<()> {
        if self.is_fixed && Fields::fixed(line).is_some_and(|fixed| self.data(&fixed).is_ok()) {
            return Ok(());
        }
        let Err(fault) = self.data(free) else { return Ok(()) };
        if fields::without_comment(line).any(|start| self.data(&Fields::free(start)).is_ok()) {
            return Ok(());
        }
        let mut fixed_layouts = fields::without_comment(line).chain([line]).filter_map(Fields::fixed);
        if !fixed_layouts.any(|fixed| self.data(&fixed).is_ok()) {
            return Err(fault);
        }
        if !std::mem::replace(&mut self.is_fixed, true) {
            self.warnings.at(self.line, "a name holds a space, so the file is read as fixed-column MPS");
        }
        Ok(())
    }

    fn data(&mut self, fields: &[&'a str]) -> Parsed<()> {
        match (self.section, fields) {
            (Section::Columns, _) => self.column(fields),
            (Section::Rows, _) => self.row(fields),
            (Section::RightSides | Section::Ranges, _) => self.sides(fields, self.section == Section::Ranges),
            (Section::Bounds, _) => self.bound(fields),
            (Section::Products(_), _) => self.product(fields),
            (Section::Sense, _) => self.sense(fields),
            (Section::ObjectiveName, &[name]) => self.name_objective(name),
            (Section::ObjectiveName, _) => Err(self.wrong_fields("the objective's name", fields)),
            (Section::Unsupported(what), _) => Err(self.fault(format!("{what} are not supported"))),
            (Section::Name, _) => Err(self.wrong_fields("a section such as NAME or ROWS", fields)),
            (Section::End, _) => Err(self.wrong_fields("nothing after ENDATA", fields)),
        }
    }

    fn sense(&mut self, fields: &[&str]) -> Parsed<()> {
        self.sense = match fields.join(" ").to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Minimize,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Maximize,
            _ => return Err(self.wrong_fields("MIN or MAX", fields)),
        };
        Ok(())
    }

    /// Some readers keep only a section's first set.
    pub fn note_set(&mut self, set: Option<&'a str>) {
        if let Some(name) = set
            && *self.set.get_or_insert(name) != name
        {
            let name = Quoted(name);
            self.warnings.at(self.line, format_args!("a second set, {name}, is read as part of the first"));
        }
    }
}

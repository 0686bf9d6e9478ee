//! Walks through an MPS file, and hands each line to its section.

use super::columns::Columns;
use super::constructs::{self, Blocks};
use super::cursor::Cursor;
use super::fields::{self, Fields};
use super::products::{Matrix, Triangles};
use super::rows::Rows;
use crate::formats::builder;
use crate::formats::error::{Parsed, Quoted, Warnings};
use crate::formats::general::Collected;
use crate::formats::limits::Limits;
use crate::model::{Problem, Sense};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    Products(Triangles),
    Indicators,
    Constructs(constructs::Section),
    /// Accepted only if it is empty.
    Unsupported(&'static str),
    End,
}

/// Each keyword, and the most fields that its line may have.
const KEYWORDS: [(&str, Section, usize); 29] = [
    ("NAME", Section::Name, usize::MAX),
    ("OBJSENSE", Section::Sense, 2),
    ("OBJSENS", Section::Sense, 2),
    ("OBJNAME", Section::ObjectiveName, 2),
    ("ROWS", Section::Rows, 1),
    // Gurobi adds the level.
    ("LAZYCONS", Section::Rows, 2),
    ("DELAYEDROWS", Section::Rows, 1),
    ("MODELCUTS", Section::Rows, 1),
    ("USERCUTS", Section::Rows, 1),
    ("COLUMNS", Section::Columns, 1),
    ("RHS", Section::RightSides, 2),
    ("RANGES", Section::Ranges, 2),
    ("BOUNDS", Section::Bounds, 2),
    ("QUADOBJ", Section::Products(Triangles::One), 2),
    ("QSECTION", Section::Products(Triangles::One), usize::MAX),
    ("QMATRIX", Section::Products(Triangles::BothHalved), 2),
    ("QCMATRIX", Section::Products(Triangles::Both), usize::MAX),
    ("SOS", Section::Constructs(constructs::Section::Sets), 1),
    ("SETS", Section::Constructs(constructs::Section::Sets), 1),
    ("INDICATORS", Section::Indicators, 1),
    ("GENCONS", Section::Constructs(constructs::Section::Functions), 1),
    ("NLCONS", Section::Constructs(constructs::Section::NonlinearRows), 1),
    ("NLOBJ", Section::Constructs(constructs::Section::NonlinearObjective), 1),
    ("PWLOBJ", Section::Constructs(constructs::Section::Costs), 1),
    ("PWLNAM", Section::Constructs(constructs::Section::PiecewiseHeads), 1),
    ("PWLCON", Section::Constructs(constructs::Section::PiecewisePoints), 1),
    ("CSECTION", Section::Unsupported("cone sections"), 4),
    ("SCENARIOS", Section::Unsupported("scenarios"), 1),
    ("ENDATA", Section::End, 1),
];

/// PuLP states the sense only in this comment.
const MAXIMIZE_COMMENT: &str = "*SENSE:Maximize";

/// A line that fails leaves the reader as it was, so that it can be split another way and tried again.
struct Reader<'a> {
    at: Cursor<'a>,
    rows: Rows<'a>,
    columns: Columns<'a>,
    matrix: Option<Matrix>,
    blocks: Blocks<'a>,
    section: Section,
    sense: Option<Sense>,
    /// Whether some line could only be read by its columns.
    is_fixed: bool,
}

pub(in crate::formats) fn read(text: &str, limits: &Limits, warnings: &mut Warnings) -> Parsed<Problem> {
    let mut reader = Reader {
        at: Cursor { line: 0, limits, warnings, set: None },
        rows: Rows::default(),
        columns: Columns::new(limits),
        matrix: None,
        blocks: Blocks::default(),
        section: Section::Name,
        sense: None,
        is_fixed: false,
    };
    for line in text.lines() {
        limits.step()?;
        reader.at.line += 1;
        reader.take(line)?;
    }
    let Reader { mut at, mut rows, mut columns, blocks, section, sense, .. } = reader;
    if section != Section::End {
        return Err(at.fault("the file ends without ENDATA: is it cut off?"));
    }
    let sense = sense.unwrap_or_else(|| sense_in_comment(text, at.warnings));
    columns.finish(&mut rows, &mut at)?;
    let mut problem = columns.builder.problem;
    let mut constructs = Collected::default();
    rows.move_into(&mut problem, sense, &mut constructs, limits)?;
    blocks.finish(&mut constructs, at.warnings)?;
    constructs.move_into(&mut problem)?;
    builder::join_ranges(&mut problem);
    Ok(problem)
}

fn sense_in_comment(text: &str, warnings: &mut Warnings) -> Sense {
    if text.lines().next().map(str::trim_end) != Some(MAXIMIZE_COMMENT) {
        return Sense::Minimize;
    }
    let others = "solvers that skip comments minimise it";
    warnings.at(1, format_args!("the objective is maximised, as PuLP's `{MAXIMIZE_COMMENT}` says; {others}"));
    Sense::Maximize
}

impl<'a> Reader<'a> {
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
                Err(self.at.fault(format!("unknown section {}", Quoted(fields[0]))))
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
        let is_operand = || !flush_left && self.columns.index(fields[0]).is_ok();
        let is_data = may_be_data && self.rows.find(fields[0]).is_some()
            || matches!(self.section, Section::Constructs(_)) && is_operand();
        let is_late_name =
            section == Section::Name && self.section != Section::Name && self.section != Section::Sense;
        (count <= most && !is_data && !is_late_name && self.section != Section::End).then_some(section)
    }

    fn open(&mut self, section: Section, rest: &'a str) -> Parsed<()> {
        if let Some(matrix) = self.matrix.take() {
            matrix.close(&mut self.rows, &self.columns, self.at.warnings)?;
        }
        (self.section, self.at.set) = (section, None);
        match section {
            Section::Name => rest.clone_into(&mut self.columns.builder.problem.name),
            Section::Sense | Section::ObjectiveName if !rest.is_empty() => {
                self.data(&Fields::free(rest)[..1])?
            }
            Section::Constructs(_) => self.blocks.open_section(),
            Section::Products(triangles) => {
                self.matrix = Some(Matrix::open(triangles, rest, &mut self.rows, &self.at)?)
            }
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
            self.at.warn("a name holds a space, so the file is read as fixed-column MPS");
        }
        Ok(())
    }

    fn data(&mut self, fields: &[&'a str]) -> Parsed<()> {
        let at = &mut self.at;
        if let Some(matrix) = &mut self.matrix {
            return matrix.add_entries(fields, &mut self.columns, at);
        }
        match (self.section, fields) {
            (Section::Columns, _) => self.columns.add_entries(fields, &self.rows, at),
            (Section::Rows, _) => self.rows.declare(fields, at),
            (Section::RightSides, _) => self.rows.set_sides(fields, false, at),
            (Section::Ranges, _) => self.rows.set_sides(fields, true, at),
            (Section::Bounds, _) => self.columns.add_bound(fields, at),
            (Section::Indicators, _) => self.rows.add_condition(fields, |name| self.columns.index(name), at),
            (Section::Constructs(section), _) => self.blocks.add(section, fields, &self.columns, at),
            (Section::Sense, _) => self.sense(fields),
            (Section::ObjectiveName, &[name]) => {
                self.rows.name_objective(name, at.line);
                Ok(())
            }
            (Section::ObjectiveName, _) => Err(self.at.wrong_fields("the objective's name", fields)),
            (Section::Unsupported(what), _) => Err(self.at.fault(format!("{what} are not supported"))),
            (Section::Name | Section::Products(_), _) => {
                Err(self.at.wrong_fields("a section such as NAME or ROWS", fields))
            }
            (Section::End, _) => Err(self.at.wrong_fields("nothing after ENDATA", fields)),
        }
    }

    fn sense(&mut self, fields: &[&str]) -> Parsed<()> {
        self.sense = match fields.join(" ").to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Some(Sense::Minimize),
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Some(Sense::Maximize),
            _ => return Err(self.at.wrong_fields("MIN or MAX", fields)),
        };
        Ok(())
    }
}

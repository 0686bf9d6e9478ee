//! Walks through an MPS file, and hands each line to its section.

use super::columns::Columns;
use super::constructs::{self, Blocks};
use super::cursor::Cursor;
use super::fields::{self, Fields};
use super::products::{Matrix, Triangles};
use super::rows::Rows;
use crate::formats::builder;
use crate::formats::error::{Parsed, Quoted, Warnings};
use crate::formats::general::{Collected, disguise};
use crate::formats::limits::Limits;
use crate::formats::number;
use crate::formats::origin::Origin;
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
    /// The section that the first ENDATA closed.
    last_section: Option<Section>,
    /// The first line of notes after it.
    notes: Option<usize>,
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
        last_section: None,
        notes: None,
    };
    for line in text.lines() {
        limits.step()?;
        reader.at.line += 1;
        reader.take(line)?;
    }
    let Reader { mut at, mut rows, mut columns, blocks, section, sense, notes, .. } = reader;
    if section != Section::End {
        return Err(at.fault("the file ends without ENDATA: is it cut off?"));
    }
    if let Some(line) = notes {
        at.warnings.at(line, "the text after ENDATA is taken for notes, and is ignored");
    }
    let origin = Origin::of_mps(text);
    let sense = sense.unwrap_or_else(|| sense_in_comment(text, at.warnings));
    columns.finish(&mut rows, origin, &mut at)?;
    let mut problem = columns.builder.problem;
    let mut constructs = Collected::default();
    rows.move_into(&mut problem, sense, &mut constructs, limits)?;
    blocks.finish(&mut constructs, origin, at.warnings)?;
    constructs.move_into(&mut problem, origin, at.warnings)?;
    builder::join_ranges(&mut problem);
    if origin == Origin::Saddlebound {
        disguise::remove(text, '*', &mut problem);
    }
    Ok(problem)
}

fn after_keyword(line: &str) -> &str {
    line.trim().trim_start_matches(|c: char| !c.is_ascii_whitespace()).trim()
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
        let may_be_heading = flush_left || fields.len() <= 2 || self.section == Section::Name;
        let heading = may_be_heading.then(|| self.heading(&fields, flush_left)).flatten();
        if let Some(last) = self.last_section
            && (heading.is_some() || self.section == Section::End)
        {
            return self.take_after_end(line, &fields, heading, last);
        }
        if let Some(section) = heading {
            self.last_section = (section == Section::End).then_some(self.section);
            return self.open(section, after_keyword(line));
        }
        match self.data_in_any_layout(line, &fields) {
            Err(_) if fields[0].starts_with(['*', '$']) => Ok(()),
            Err(_) if flush_left && fields.len() <= 2 && fields[0].len() > 2 => {
                Err(self.at.fault(format!("unknown section {}", Quoted(fields[0]))))
            }
            result => result,
        }
    }

    /// Old programs append the quadratic terms, as a file of its own. Any other part of a model is refused.
    fn take_after_end(
        &mut self,
        line: &'a str,
        fields: &[&'a str],
        heading: Option<Section>,
        last: Section,
    ) -> Parsed<()> {
        let is_of_the_model = match heading {
            Some(Section::End) => return self.open(Section::End, ""),
            Some(section @ Section::Products(_)) => {
                self.open(section, after_keyword(line))?;
                let is_second = self.matrix.as_ref().is_some_and(|matrix| matrix.is_second(&self.rows));
                if !is_second {
                    let (keyword, others) = (fields[0], "a solver that stops at ENDATA would leave it out");
                    self.at
                        .warn(format_args!("{keyword} after ENDATA is read as part of the model; {others}"));
                    return Ok(());
                }
                true
            }
            Some(_) => true,
            None if fields[0].eq_ignore_ascii_case("NAME") && fields.len() <= 2 => return Ok(()),
            None => !fields[0].starts_with('$') && self.could_be_data(fields, last),
        };
        if is_of_the_model {
            let cause = "looks like a part of the model, which has nothing after ENDATA";
            let advice = "move it before ENDATA, or make it a comment with `*`";
            return Err(self.at.fault(format!("{} {cause}; {advice}", Quoted(&fields.join(" ")))));
        }
        self.notes.get_or_insert(self.at.line);
        Ok(())
    }

    /// Whether a line looks like an entry or a bound, or would go on with the section `last`. If so, it may
    /// have changed the model.
    fn could_be_data(&mut self, fields: &[&'a str], last: Section) -> bool {
        let is_name = |name: &str| self.columns.index(name).is_ok() || self.rows.find(name).is_some();
        let is_entry =
            matches!(*fields, [_, .., name, value] if is_name(name) && number::real(value).is_ok());
        let is_bound = matches!(*fields, ["FR" | "MI" | "PL" | "BV", .., name] if is_name(name));
        self.section = last;
        let goes_on = self.data(fields).is_ok();
        self.section = Section::End;
        goes_on || fields.len() <= 5 && (is_entry || is_bound)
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
        (count <= most && !is_data && !is_late_name).then_some(section)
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
            (Section::Constructs(section), _) => {
                self.blocks.add(section, fields, &self.columns, at.line).map_err(|cause| at.fault(cause))
            }
            (Section::Sense, _) => self.sense(fields),
            (Section::ObjectiveName, &[name]) => {
                self.rows.wanted_objective = Some((name, at.line));
                Ok(())
            }
            (Section::ObjectiveName, _) => Err(self.at.wrong_fields("the objective's name", fields)),
            (Section::Unsupported(what), _) => Err(self.at.fault(format!("{what} are not supported"))),
            (Section::Name | Section::Products(_) | Section::End, _) => {
                Err(self.at.wrong_fields("a section such as NAME or ROWS", fields))
            }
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

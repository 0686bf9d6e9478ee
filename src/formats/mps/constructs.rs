//! The sections of an MPS file that hold sets, functions and nonlinear expressions.

use rustc_hash::FxHashMap;

use super::columns::Columns;
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::general::{self, Collected, Tree};
use crate::formats::number;
use crate::formats::origin::Origin;
use crate::formats::sides::Comparison;
use crate::model::{Function, Rule, SosKind};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Sets,
    Functions,
    NonlinearRows,
    NonlinearObjective,
    /// Gurobi's piecewise-linear costs.
    Costs,
    /// CPLEX gives its piecewise-linear constraints in two sections.
    PiecewiseHeads,
    PiecewisePoints,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    Set(SosKind),
    Function(&'static str),
    Row(f64, f64),
    #[default]
    Objective,
    Cost,
    /// With the slopes at either end.
    Piecewise(f64, f64),
}

/// One construct, with the variables, numbers and tree entries of its lines.
#[derive(Default)]
struct Block<'a> {
    line: usize,
    name: Option<&'a str>,
    kind: Kind,
    variables: Vec<usize>,
    numbers: Vec<f64>,
    tree: Tree,
}

#[derive(Default)]
pub(super) struct Blocks<'a> {
    blocks: Vec<Block<'a>>,
    /// The first of this section.
    start: usize,
    piecewise: FxHashMap<&'a str, usize>,
}

fn owner(name: Option<&str>) -> String {
    name.map_or("the objective".to_owned(), |name| format!("constraint {}", Quoted(name)))
}

impl<'a> Blocks<'a> {
    pub fn open_section(&mut self) {
        self.start = self.blocks.len();
    }

    /// A line that fails changes nothing.
    pub fn add(
        &mut self,
        section: Section,
        fields: &[&'a str],
        columns: &Columns<'_>,
        line: usize,
    ) -> Result<(), String> {
        let column = |name: &str| columns.index(name);
        let new = |name, kind| Block { line, name, kind, ..Block::default() };
        let current = self.blocks[self.start..].last_mut();
        let has_operands = current.as_ref().is_none_or(|block| !block.variables.is_empty());
        let function = general::KEYWORDS.iter().chain(&["NL"]).find(|known| fields.first() == Some(known));
        let is_member = |weight: &str| column(fields[0]).is_ok() && number::real(weight).is_ok();
        match (section, fields, current) {
            (Section::Sets, &[kind @ ("S1" | "S2"), ref rest @ ..], _) if !matches!(rest, [it] if is_member(it)) =>
            {
                let name = if let ["SOS", name, ..] | [name, ..] = rest { Some(*name) } else { None };
                let kind = if kind == "S1" { SosKind::One } else { SosKind::Two };
                self.blocks.push(new(name, Kind::Set(kind)));
            }
            (Section::Sets, &[.., name, weight], Some(set)) if fields.len() <= 3 => {
                let (j, weight) = (column(name)?, number::finite(weight)?);
                set.variables.push(j);
                set.numbers.push(weight);
            }
            (Section::Sets, &[member], Some(_)) if member.contains(':') => {
                let (name, weight) = member.rsplit_once(':').unwrap_or_default();
                return self.add(section, &[name, weight], columns, line);
            }
            (Section::Functions, &["NORM", order, name], _) => {
                let numbers = vec![number::real(order)?];
                self.blocks.push(Block { numbers, ..new(Some(name), Kind::Function("NORM")) });
            }
            (Section::Functions, &[keyword, name], _)
                if function.is_some() && (has_operands || column(keyword).is_err()) =>
            {
                self.blocks.extend(function.map(|keyword| new(Some(name), Kind::Function(keyword))));
            }
            // A variable may be named like a row's type.
            (Section::NonlinearRows, &[name, kind @ ("L" | "G" | "E"), side], _)
                if number::real(side).is_ok() && name != "VARIABLE" =>
            {
                let comparison = match kind {
                    "L" => Comparison::AtMost,
                    "G" => Comparison::AtLeast,
                    _ => Comparison::Equal,
                };
                let sides = comparison.sides(number::widened(number::real(side)?));
                self.blocks.push(new(Some(name), Kind::Row(sides.0, sides.1)));
            }
            (Section::NonlinearObjective, [_, _, _], None) => {
                self.blocks.push(new(None, Kind::Objective));
                return self.add(section, fields, columns, line).inspect_err(|_| _ = self.blocks.pop());
            }
            (
                Section::Functions | Section::NonlinearRows | Section::NonlinearObjective,
                &[operator, datum, parent],
                Some(block),
            ) if matches!(block.kind, Kind::Function("NL") | Kind::Row(..) | Kind::Objective) => {
                let added = block.tree.add([operator, datum, parent], || column(datum));
                added.map_err(|cause| format!("in {}: {cause}", owner(block.name)))?;
            }
            // They say how Gurobi should approximate the function.
            (Section::Functions, ["Options", _, _, ..], Some(_)) => {}
            (Section::Functions, [_] | [_, _], Some(block)) => block.add_operands(fields, columns)?,
            (Section::Costs, &[name, x, y], current) => {
                let (variables, numbers) =
                    (vec![column(name)?], vec![number::finite(x)?, number::finite(y)?]);
                match current.filter(|cost| cost.variables == variables) {
                    Some(cost) => cost.numbers.extend(numbers),
                    None => self.blocks.push(Block { variables, numbers, ..new(None, Kind::Cost) }),
                }
            }
            (Section::PiecewiseHeads, &[name, y, x, before, after], _) => {
                let kind = Kind::Piecewise(number::finite(before)?, number::finite(after)?);
                self.blocks.push(Block { variables: vec![column(y)?, column(x)?], ..new(Some(name), kind) });
                self.piecewise.insert(name, self.blocks.len() - 1);
            }
            (Section::PiecewisePoints, &[name, x, y], _) => {
                let undeclared = || format!("{} is not declared in PWLNAM", Quoted(name));
                let place = self.piecewise.get(name).ok_or_else(undeclared)?;
                self.blocks[*place].numbers.extend([number::finite(x)?, number::finite(y)?]);
            }
            _ => return Err(format!("expected {}, found {}", section.expected(), Quoted(&fields.join(" ")))),
        }
        Ok(())
    }

    pub fn finish(self, collected: &mut Collected, origin: Origin, warnings: &mut Warnings) -> Parsed<()> {
        for block in self.blocks {
            let (line, owner) = (block.line, owner(block.name));
            block
                .finish(collected, origin, warnings)
                .map_err(|cause| Fault::at(line, format!("in {owner}: {cause}")))?;
        }
        Ok(())
    }
}

impl Section {
    fn expected(self) -> &'static str {
        match self {
            Self::Sets => "`S1` or `S2` and a name, and then a column and a weight in each line",
            Self::Functions => "a function such as `MAX` and a name, and then its operands",
            Self::NonlinearRows => "a name, a row type and a side, and then the entries of its expression",
            Self::NonlinearObjective => "an operator, its datum and its parent",
            Self::Costs => "a column and a point",
            Self::PiecewiseHeads => "a name, two columns and two slopes",
            Self::PiecewisePoints => "a name and a point",
        }
    }
}

impl Block<'_> {
    /// The result comes first, or second in the line that it shares with the argument.
    fn add_operands(&mut self, fields: &[&str], columns: &Columns<'_>) -> Result<(), String> {
        let has_data = matches!(self.kind, Kind::Function("PWL" | "POLY" | "POW" | "EXPA" | "LOGA"))
            && !self.variables.is_empty();
        let is_constant =
            fields.len() == 1 && !self.variables.is_empty() && columns.index(fields[0]).is_err();
        if has_data || is_constant && number::real(fields[0]).is_ok() {
            let numbers = fields
                .iter()
                .map(|word| number::real(word).map(|it| if has_data { it } else { number::widened(it) }));
            self.numbers.extend(numbers.collect::<Result<Vec<_>, _>>()?);
        } else {
            self.variables
                .extend(fields.iter().rev().map(|name| columns.index(name)).collect::<Result<Vec<_>, _>>()?);
        }
        Ok(())
    }

    fn finish(
        self,
        collected: &mut Collected,
        origin: Origin,
        warnings: &mut Warnings,
    ) -> Result<(), String> {
        let Self { line, name, kind, mut variables, numbers, tree } = self;
        let points = || numbers.chunks_exact(2).map(|point| (point[0], point[1])).collect();
        let rule = match kind {
            Kind::Set(kind) => Rule::Sos(kind, variables.into_iter().zip(numbers).collect()),
            Kind::Row(lower, upper) => Rule::Nonlinear { lower, expression: tree.finish(warnings)?, upper },
            Kind::Objective => {
                return tree.finish(warnings).map(|whole| collected.add_to_objective(line, whole));
            }
            Kind::Cost => {
                collected.add_cost(line, variables[0], points());
                return Ok(());
            }
            Kind::Piecewise(before, after) => {
                let function =
                    Function::PiecewiseLinear(variables[1], general::with_slopes(before, points(), after));
                Rule::Function { result: variables[0], function }
            }
            Kind::Function(_) if variables.is_empty() => return Err("the result is missing".to_owned()),
            Kind::Function(keyword) => {
                let result = variables.remove(0);
                let function = match keyword {
                    "NL" if variables.is_empty() && numbers.is_empty() => {
                        Function::Expression(tree.finish(warnings)?)
                    }
                    "NL" => return Err("`NL` takes one result and an expression".to_owned()),
                    _ => general::function(keyword, variables, &numbers, origin, line, warnings)?,
                };
                Rule::Function { result, function }
            }
        };
        collected.add(line, name, rule);
        Ok(())
    }
}

//! The library's functions by name. Their settings are parsed as the command's flags are, so a
//! keyword means what its flag does.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, ArgMatches, Args, Command};
use pyo3::prelude::*;
use quakeblock as qb;
use quakeblock::embedding::{self, FolderTables};
use quakeblock::{EdgeFileSettings, Table};

use crate::failure::{Fault, Result};
use crate::table::Batches;

#[derive(FromPyObject)]
pub(crate) enum Input {
    Table(Batches),
    /// The edges of a graph, and whether they are undirected.
    Graph(Batches, bool),
    Path(PathBuf),
}

struct Inputs(VecDeque<Input>);

impl Inputs {
    fn next(&mut self) -> Result<Input> {
        self.0.pop_front().ok_or_else(|| Fault::usage("an input is missing"))
    }

    fn table(&mut self) -> Result<Table> {
        match self.next()? {
            Input::Table(rows) | Input::Graph(rows, _) => rows.to_table(),
            Input::Path(path) => Ok(Table::open(path)?),
        }
    }

    fn edges(&mut self, file: &EdgeFileSettings) -> Result<Table> {
        Ok(match self.next()? {
            Input::Table(rows) => embedding::as_edges(rows.to_table()?, file, false)?,
            Input::Graph(rows, undirected) => {
                embedding::as_edges(rows.to_table()?, file, undirected)?
            }
            Input::Path(path) => Table::open_edges(path, file)?,
        })
    }

    fn path(&mut self) -> Result<PathBuf> {
        match self.next()? {
            Input::Path(path) => Ok(path),
            Input::Table(_) | Input::Graph(..) => Err(Fault::usage("a path is missing")),
        }
    }

    /// Reads each of the remaining inputs.
    fn each<T>(mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.0.len()).map(|_| read(&mut self)).collect()
    }
}

/// A stage's tables, each with its name, and any other results as text.
#[derive(Default, IntoPyObject)]
pub(crate) struct Output(Vec<(String, Batches)>, Vec<String>);

impl Output {
    /// Reads the tables, and logs the summary of the stage that made them.
    fn tables(tables: FolderTables) -> Result<Self> {
        let read = |(name, table)| Ok((name, Batches::collect(table)?));
        let tables: Vec<(String, Batches)> = tables.into_iter().map(read).collect::<Result<_>>()?;
        tables.first().inspect(|(_, rows)| embedding::print_summary(&rows.parsed_provenance()));
        Ok(Self(tables, Vec::new()))
    }

    fn table(table: qb::Result<Table>) -> Result<Self> {
        Self::tables(vec![(String::new(), table?)])
    }

    fn texts<const N: usize>(texts: [&dyn ToString; N]) -> Result<Self> {
        Ok(Self(Vec::new(), texts.map(ToString::to_string).to_vec()))
    }
}

#[derive(Args)]
struct NoSettings {}

#[derive(Args)]
struct WithEdges<S: Args> {
    #[command(flatten)]
    file: EdgeFileSettings,
    #[command(flatten)]
    settings: S,
}

#[derive(Args)]
struct RunFlags {
    #[command(flatten)]
    inputs: embedding::RunInputs,
    #[command(flatten)]
    settings: qb::RunSettings,
}

type Work = Box<dyn FnOnce() -> Result<Output> + Send>;
type Binder = dyn FnOnce(Inputs, &ArgMatches) -> clap::error::Result<Work>;

pub(crate) struct Stage {
    flags: Command,
    bind: Box<Binder>,
}

fn stage<S: Args + Send + 'static>(run: fn(Inputs, S) -> Result<Output>) -> Stage {
    let flags = S::augment_args(Command::new("").no_binary_name(true).disable_help_flag(true));
    let bind = move |inputs, matches: &ArgMatches| {
        let settings = S::from_arg_matches(matches)?;
        Ok(Box::new(move || run(inputs, settings)) as Work)
    };
    Stage { flags, bind: Box::new(bind) }
}

impl Stage {
    pub fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "ingest" => stage(|inputs, settings| {
                Output::table(embedding::ingest_with_tables(inputs.each(Inputs::table)?, &settings))
            }),
            "fetch" => stage(|_, settings| Output::table(qb::fetch(&settings))),
            "grid" => stage(|mut it, settings| Output::table(qb::grid(it.table()?, &settings))),
            "complete" => {
                stage(|mut it, settings| Output::table(qb::complete(it.table()?, &settings)))
            }
            "sequences" => {
                stage(|mut it, settings| Output::table(qb::sequences(it.table()?, &settings)))
            }
            "network" => stage(|mut it, settings| {
                let network = qb::network(it.table()?, &settings)?;
                Output::tables(vec![
                    ("edges".into(), network.edges()),
                    ("cells".into(), network.cells()),
                ])
            }),
            "stats" => stage(|mut it, WithEdges { file, settings }| {
                Output::table(qb::stats(it.edges(&file)?, &settings))
            }),
            "fit" => stage(|mut it, WithEdges { file, settings }| {
                Output::tables(embedding::fit_tables(qb::fit(it.edges(&file)?, &settings)?)?)
            }),
            "explain" => stage(|mut it, WithEdges { file, settings }| {
                let explanation = qb::explain(it.edges(&file)?, it.table()?, &settings)?;
                Output::tables(embedding::explanation_tables(explanation)?)
            }),
            "merge" => stage(|mut it, NoSettings {}| {
                let folder = it.path()?;
                embedding::print_summary(&qb::merge(&it.each(Inputs::path)?, folder)?);
                Ok(Output::default())
            }),
            "describe" => stage(|mut it, settings| {
                Output::table(qb::describe(it.path()?, it.table()?, &settings))
            }),
            "trust" => stage(|mut it, settings| {
                Output::table(qb::trust(it.path()?, it.table()?, &settings))
            }),
            "compare" => {
                stage(|it, settings| Output::table(qb::compare(&it.each(Inputs::path)?, &settings)))
            }
            "evaluate" => {
                stage(|mut it, settings| Output::table(qb::evaluate(it.table()?, &settings)))
            }
            "predict" => {
                stage(|mut it, settings| Output::table(qb::predict(it.path()?, &settings)))
            }
            "report" => stage(|mut it, settings| {
                Output::texts([&qb::report(it.path()?, it.path()?, &settings)?.display()])
            }),
            "simulate_catalogue" => {
                stage(|_, settings| Output::table(qb::simulate_catalogue(&settings)))
            }
            "simulate_graph" => stage(|_, settings| Output::table(qb::simulate_graph(&settings))),
            "run" => stage(|mut it, RunFlags { inputs, settings }| {
                let output = it.path()?;
                let run = inputs.pipeline(&output)?.with_settings(&settings).run(output)?;
                Output::texts([&run.folder().display(), &run.is_new(), &run])
            }),
            "verify" => stage(|it, NoSettings {}| {
                let verification = qb::verify(&it.each(Inputs::path)?)?;
                Output::texts([&verification.is_intact(), &verification])
            }),
            "open" => stage(|it, NoSettings {}| {
                let tables = it.each(|it| Ok((String::new(), Batches::collect(it.table()?)?)))?;
                Ok(Output(tables, Vec::new()))
            }),
            "save" => stage(|mut it, NoSettings {}| {
                it.table()?.save(it.path()?)?;
                Ok(Output::default())
            }),
            "save_folder" => stage(|mut it, NoSettings {}| {
                let (folder, mut tables) = (it.path()?, Vec::new());
                while !it.0.is_empty() {
                    tables.push((it.path()?.display().to_string(), it.table()?));
                }
                embedding::save_folder(&folder, tables)?;
                Ok(Output::default())
            }),
            _ => return Err(Fault::usage(format!("there is no stage {name}"))),
        })
    }

    /// Parses the flags, and returns the work that is left to do.
    pub fn prepare(self, inputs: Vec<Input>, arguments: Vec<OsString>) -> Result<Work> {
        let matches = self.flags.try_get_matches_from(arguments);
        matches
            .and_then(|matches| (self.bind)(Inputs(inputs.into()), &matches))
            .map_err(Fault::usage)
    }
}

/// A flag of a stage, as a dictionary.
#[derive(IntoPyObject)]
pub(crate) struct Flag {
    name: String,
    help: String,
    /// How the help shows its value, or `None` if it takes none.
    value_name: Option<String>,
    /// The Rust type of its value, if that is an `int`, a `float` or a `path`.
    value_type: Option<&'static str>,
    default: Option<String>,
    choices: Vec<String>,
    is_repeatable: bool,
}

#[pyfunction]
pub(crate) fn options(stage: &str) -> Result<Vec<Flag>> {
    use clap::value_parser as parser;
    let types = [
        (parser!(usize).into(), "int"),
        (parser!(u64).into(), "int"),
        (parser!(u32).into(), "int"),
        (parser!(i64).into(), "int"),
        (parser!(f64).into(), "float"),
        (parser!(PathBuf), "path"),
    ];
    let flag = |arg: &clap::Arg| {
        let is_its = |(parser, _): &&(clap::builder::ValueParser, _)| {
            parser.type_id() == arg.get_value_parser().type_id()
        };
        let takes_value = arg.get_action().takes_values();
        let value_name = arg.get_value_names().and_then(<[_]>::first).filter(|_| takes_value);
        let defaults = arg.get_default_values().iter().map(|value| value.to_string_lossy());
        Some(Flag {
            name: arg.get_long()?.to_owned(),
            help: arg.get_help().map(ToString::to_string).unwrap_or_default(),
            value_name: value_name.map(ToString::to_string),
            value_type: types.iter().find(is_its).map(|&(_, name)| name),
            default: Some(defaults.collect::<Vec<_>>().join(","))
                .filter(|text| takes_value && !text.is_empty()),
            choices: arg
                .get_possible_values()
                .iter()
                .filter(|_| takes_value)
                .map(|value| value.get_name().to_owned())
                .collect(),
            is_repeatable: matches!(arg.get_action(), ArgAction::Append),
        })
    };
    Ok(Stage::named(stage)?.flags.get_arguments().filter_map(flag).collect())
}

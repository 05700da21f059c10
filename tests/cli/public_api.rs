//! These tests pin the library's interface as release 0.1.0 exported it, and the stages added since.
//!
//! Most of them are checked by the compiler: they stop compiling if a name, signature, field or
//! trait implementation goes. Additions to the interface pass.

use std::fmt::{Debug, Display};
use std::io::{Empty, Sink};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::time::Duration;

use clap::{Args, ValueEnum};
use quakeblock::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

/// Compiles only if each type before `=>` has all the traits after it.
macro_rules! implements {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

/// Compiles only if the settings have these public fields, of these types.
macro_rules! has_fields {
    ($settings:ty: $($field:ident: $type:ty,)+) => {{
        implements!($settings => PlainData + Default + PartialEq + Args + Serialize);
        $(let _: fn($settings) -> $type = |settings| settings.$field;)+
    }};
}

/// These are the traits, automatic ones included, of every type that only holds values.
trait PlainData: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> PlainData for T {}

#[test]
fn functions_keep_their_signatures() {
    let _: fn() -> ExitCode = command_line;
    let _: fn(&FetchSettings) -> Result<Table> = fetch;
    let _: fn(&IngestSettings) -> Result<Table> = ingest;
    let _: fn(&SimulateCatalogueSettings) -> Result<Table> = simulate_catalogue;
    let _: fn(&SimulateGraphSettings) -> Result<Table> = simulate_graph;
    let _: fn(Table, &GridSettings) -> Result<Table> = grid;
    let _: fn(Table, &CompleteSettings) -> Result<Table> = complete;
    let _: fn(Table, &NetworkSettings) -> Result<Network> = network;
    let _: fn(Table, &SequencesSettings) -> Result<Table> = sequences;
    let _: fn(PathBuf, Table, &DescribeSettings) -> Result<Table> = describe;
    let _: fn(PathBuf, Table, &TrustSettings) -> Result<Table> = trust;
    let _: fn(Table, &StatsSettings) -> Result<Table> = stats;
    let _: fn(Table, &FitSettings) -> Result<Fit> = fit;
    let _: fn(&Graph, &FitSettings) -> Result<Clustering> = fit_graph;
    let _: fn(Table, &EvaluateSettings) -> Result<Table> = evaluate;
    let _: fn(Table, Table, &ExplainSettings) -> Result<Explanation> = explain;
    let _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result: Result<u8, Error>| result;
}

#[test]
#[allow(clippy::type_complexity, reason = "the signatures are what is tested")]
fn methods_keep_their_signatures() {
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(f64, f64, f64, f64) -> Result<Region> = Region::new;
    let _: fn(&str, Empty) -> Result<Table> = Table::from_reader;
    let _: fn(Table, Sink) -> Result<Provenance> = Table::write_stream;
    let _: [fn(&Network) -> Table; 2] = [Network::edges, Network::cells];
    let _: fn(usize, &[(u32, u32, u32)]) -> Result<Graph> = Graph::directed;
    let _: fn(usize, &[(u32, u32, u32)]) -> Result<Graph> = Graph::undirected;
    let _: [fn(&Graph) -> usize; 2] = [Graph::vertex_count, Graph::edge_count];
    let _: fn(&Graph) -> bool = Graph::is_directed;
    let _: fn(&Fit) -> &Clustering = Fit::clustering;
    let _: fn(&Clustering) -> &[u32] = Clustering::labels;
    let _: fn(&Clustering) -> Option<&[Vec<u32>]> = Clustering::classes;
    let _: fn(&Clustering) -> usize = Clustering::cluster_count;
    let _: fn(&Clustering) -> f64 = Clustering::free_energy;
    let _: fn(&Explanation) -> Vec<&str> = Explanation::kept_features;
    let _: fn(Pipeline, &RunSettings) -> Pipeline = Pipeline::with_settings;
    let _: fn(&Run) -> &Path = Run::folder;
    let _: fn(&Run) -> bool = Run::is_new;
}

#[test]
fn paths_may_be_of_any_type() {
    fn check<P: AsRef<Path> + Into<PathBuf>, Q: AsRef<Path>, I: IntoIterator<Item = P>>() {
        let _: fn(&[P], &CompareSettings) -> Result<Table> = compare;
        let _: fn(&[P], Q) -> Result<Provenance> = merge;
        let _: fn(Q, &PredictSettings) -> Result<Table> = predict;
        let _: fn(P, Q, &ReportSettings) -> Result<PathBuf> = report;
        let _: fn(Q) -> Result<Table> = Table::open;
        let _: fn(Table, Q) -> Result<Provenance> = Table::save;
        let _: fn(&mut Fit, Q) -> Result<Provenance> = Fit::save;
        let _: fn(&mut Explanation, Q) -> Result<Provenance> = Explanation::save;
        let _: fn(Q) -> Result<Pipeline> = Pipeline::open;
        let _: fn(Pipeline, I) -> Pipeline = Pipeline::with_inputs;
        let _: fn(&Pipeline, Q) -> Result<Run> = Pipeline::run;
    }
    check::<&str, PathBuf, Vec<&str>>();
}

#[test]
fn types_keep_their_traits() {
    implements!(Table => Debug + Send);
    implements!(Fit, Explanation => Debug + Send + Sync);
    implements!(Network => Debug + Clone + Send + Sync);
    implements!(Graph, Clustering, Pipeline, Run, Provenance, ErrorKind => PlainData);
    implements!(Error => std::error::Error + Send + Sync + 'static);
    implements!(Run, Provenance => Display);
    implements!(Provenance => Default + PartialEq + Serialize + DeserializeOwned);
    implements!(ColumnMap, Mc, Region, Shard, Time =>
        PlainData + PartialEq + FromStr<Err = Error> + Display + Serialize + DeserializeOwned);
    implements!(Mc, Region, Shard, Time, ErrorKind => Copy);
    implements!(Shard, ErrorKind => Eq);
    implements!(Time => Ord);
    implements!(ColumnMap, Active, Criterion, Period, Refinement, Start, Weight => Default);
    implements!(CompareSettings, CompleteSettings, ExplainSettings, FetchSettings, FitSettings,
        GridSettings, IngestSettings, NetworkSettings, ReportSettings, RunSettings,
        SimulateCatalogueSettings, SimulateGraphSettings, StatsSettings => DeserializeOwned);
}

#[test]
fn settings_keep_their_fields() {
    has_fields!(CompareSettings:
        all_restarts: bool, events: Vec<PathBuf>,
    );
    has_fields!(CompleteSettings:
        mc: Option<Mc>, mc_table: Option<PathBuf>, start: Option<Time>, end: Option<Time>,
        types: Vec<String>, bin_width: f64, resamples: usize, seed: u64,
        diagnostics: Option<PathBuf>, period: Period,
    );
    has_fields!(EvaluateSettings:
        split: Option<Time>, models: Vec<Model>, restarts: usize, shuffles: usize,
        block_steps: Option<usize>, seed: u64,
    );
    has_fields!(ExplainSettings:
        clusters: Option<usize>, seed: u64, skip_bad_rows: bool, bad_rows: Option<PathBuf>,
        columns: Vec<String>, exclude: Vec<String>, categorical: Vec<String>, keep: Option<usize>,
        cutoff: Option<f64>, deviations: f64, test_share: f64, prior_sd: f64, no_intercept: bool,
        restarts: usize, sweeps: usize, steps: usize,
    );
    has_fields!(FetchSettings:
        service: String, start: Option<Time>, end: Option<Time>, region: Option<Region>,
        min_magnitude: Option<f64>, cap: Option<usize>, skip_bad_rows: bool, cache: Option<PathBuf>,
        no_cache: bool, recent: Option<Duration>, refresh: bool, timeout: Option<Duration>,
        retries: Option<u32>, retry_wait: Option<Duration>,
    );
    has_fields!(FitSettings:
        model: Option<Model>, method: Method, restarts: usize, shard: Option<Shard>,
        effort: Option<f64>, seed: u64, clusters: Option<usize>, min_clusters: Option<usize>,
        max_clusters: Option<usize>, criterion: Criterion, init: Option<PathBuf>, undirected: bool,
        vertices: Option<PathBuf>, skip_bad_rows: bool, bad_rows: Option<PathBuf>,
        start: Option<Start>, refinement: Option<Refinement>, active: Option<Active>,
        threshold: Option<f64>, epochs: Option<usize>, batch_size: Option<usize>,
        prior_shape: Option<f64>, prior_rate: Option<f64>, prior_alpha: Option<f64>,
        prior_beta: Option<f64>, prior_concentration: Option<f64>,
    );
    has_fields!(GridSettings:
        region: Option<Region>, cell_km: f64, standard_parallel: Option<f64>, equal_area: bool,
        depth_km: Option<f64>,
    );
    has_fields!(IngestSettings:
        files: Vec<PathBuf>, ordered: bool, keep_duplicates: bool, keep_columns: bool,
        ignore_row_count: bool, skip_bad_rows: bool, bad_rows: Option<PathBuf>,
        format: Option<CatalogueFormat>, map: Option<ColumnMap>, depth_unit: Option<DepthUnit>,
        timezone: Option<String>, time_format: Option<String>, encoding: Option<String>,
        sheet: Option<String>, timeout: Option<Duration>, retries: Option<u32>,
        retry_wait: Option<Duration>,
    );
    has_fields!(NetworkSettings:
        keep_loops: bool, weight: Weight, max_gap: Option<Duration>, max_distance_km: Option<f64>,
    );
    has_fields!(PredictSettings:
        cell: Option<String>, top: Option<usize>, target: Option<String>, pairs: Option<PathBuf>,
    );
    has_fields!(ReportSettings:
        overlay: Option<PathBuf>,
    );
    has_fields!(RunSettings:
        keep: Option<usize>, max_shrink_percent: Option<f64>, max_growth_percent: Option<f64>,
        margin: Option<f64>, force: bool, fresh: bool, no_report: bool, refresh: bool,
    );
    has_fields!(SimulateCatalogueSettings:
        seed: u64, events: u64, region: Region, start: Time, years: f64, faults: usize, mc: f64,
        b_value: f64, truth: Option<PathBuf>,
    );
    has_fields!(SimulateGraphSettings:
        seed: u64, model: Option<Model>, vertices: Option<usize>, clusters: Option<usize>,
        sizes: Vec<usize>, undirected: bool, truth: Option<PathBuf>, preset: Option<Preset>,
        matrix: Option<PathBuf>, inner: Option<f64>, outer: Option<f64>, irrelevant: Option<usize>,
        noise_rate: Option<f64>, inner_weight: Option<f64>, outer_weight: Option<f64>,
        log_deviation: Option<f64>, shares: Vec<f64>, lambda: Option<f64>, epsilon: Option<f64>,
        baseline: Option<f64>, features: Option<PathBuf>, signal_features: Option<usize>,
        noise_features: Option<usize>, feature_weight: Option<f64>,
    );
    has_fields!(StatsSettings:
        degrees: Option<PathBuf>, undirected: bool, vertices: Option<PathBuf>, skip_bad_rows: bool,
    );
}

/// Asserts that clap and serde both write each variant by its name, and read it by that name and
/// by its aliases. `spellings` has a word for each variant, with the aliases after `|`.
#[track_caller]
fn assert_spelt<T>(variants: &[T], spellings: &str)
where
    T: PlainData + Copy + Eq + ValueEnum + Serialize + DeserializeOwned,
{
    assert_eq!(variants.len(), spellings.split(' ').count());
    for (&variant, spellings) in variants.iter().zip(spellings.split(' ')) {
        let name = spellings.split('|').next().unwrap();
        assert_eq!(variant.to_possible_value().unwrap().get_name(), name);
        assert_eq!(json!(variant), name);
        for spelling in spellings.split('|') {
            assert_eq!(T::from_str(spelling, false), Ok(variant));
            assert_eq!(serde_json::from_value::<T>(json!(spelling)).unwrap(), variant);
        }
    }
}

#[test]
fn models_and_methods_keep_their_names() {
    use {Method::*, Model::*};
    assert_spelt(
        &[Sbmiv, Poisson, Bernoulli, Dc, BernoulliDc, Lognormal, LognormalDc, Overlapping],
        "sbmiv poisson bernoulli dc bernoulli-dc lognormal lognormal-dc overlapping",
    );
    assert_spelt(
        &[Auto, Vbem, Blockloading, Filtering, FilteringBayes, Embedded, Successive, Svi],
        "auto vbem blockloading filtering filtering-bayes embedded successive svi",
    );
}

#[test]
fn the_options_of_the_methods_keep_their_names() {
    use Start::*;
    assert_spelt(
        &[Subnetwork, Hierarchical, Kmeans, Random, LargestGap, OptimalGap],
        "subnetwork hierarchical kmeans random largest-gap optimal-gap",
    );
    assert_spelt(
        &[Refinement::Random, Refinement::Nearest, Refinement::Skip],
        "random nearest skip",
    );
    assert_spelt(&[Active::Rate, Active::Size], "rate size");
    assert_spelt(&[Criterion::Ilvb, Criterion::Icl], "ilvb icl");
    assert_eq!((Start::default(), Refinement::default()), (Subnetwork, Refinement::Random));
    assert_eq!((Active::default(), Criterion::default()), (Active::Rate, Criterion::Ilvb));
}

#[test]
fn the_other_choices_keep_their_names() {
    use {CatalogueFormat as Format, Period::*, Preset::*, Weight::*};
    assert_spelt(
        &[Format::Table],
        "table|csv|tsv|delimited|comcat|comcat-csv|ncedc|fdsn|fdsn-text|text|isc-gem|iscgem|xlsx|\
         parquet|arrow",
    );
    assert_spelt(
        &[Format::ScecDc, Format::Scsn, Format::QuakeMl, Format::GeoJson],
        "scec-dc|scec_dc|scedc scsn quakeml|xml geojson|json|comcat-geojson",
    );
    assert_spelt(
        &[Format::Zmap, Format::Ndk, Format::HypoDd, Format::GrowClust],
        "zmap ndk|gcmt hypodd growclust",
    );
    assert_spelt(
        &[DepthUnit::Kilometres, DepthUnit::Metres],
        "km|kilometres|kilometers m|metres|meters",
    );
    assert_spelt(&[Decade, Year, Quarter, Month, Day], "decade year quarter month day");
    assert_spelt(
        &[BlockloadingBernoulli, BlockloadingPoisson],
        "blockloading-bernoulli blockloading-poisson",
    );
    assert_spelt(&[Count, Moment, WaitingTime], "count moment waiting-time");
    // Only the flag takes these aliases.
    for (alias, weight) in
        [("seismic-moment", Moment), ("mean-waiting-time", WaitingTime), ("wait", WaitingTime)]
    {
        assert_eq!(Weight::from_str(alias, false), Ok(weight));
    }
    assert_eq!((Period::default(), Weight::default()), (Year, Count));
}

#[test]
fn mc_and_the_kinds_of_error_keep_their_variants() {
    use ErrorKind::*;
    let _ = [Usage, Data, Io, ClosedPipe, Unavailable, Locked];
    let choices = [Mc::Given(1.8), Mc::Maxc, Mc::Stability, Mc::Gft, Mc::Ks];
    let (names, written) =
        (["1.8", "maxc", "stability", "gft", "ks"], json!([1.8, "maxc", "stability", "gft", "ks"]));
    assert_eq!(choices.map(|mc| mc.to_string()), names);
    assert_eq!(names.map(|name| name.parse::<Mc>().unwrap()), choices);
    assert_eq!(json!(choices), written);
    assert_eq!(serde_json::from_value::<Vec<Mc>>(written).unwrap(), choices);
}

#[test]
fn verify_gives_a_verification() {
    implements!(Verification => Clone + Debug + Display + Send + Sync);
    let _: fn(&[PathBuf]) -> Result<Verification> = |paths| verify(paths);
    let _: fn(&Verification) -> bool = Verification::is_intact;
}

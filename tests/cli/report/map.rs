//! These tests check where the map puts cells, coasts and overlays, and how it shows doubt.

use super::{FIGURES, drawn_cells, elements, grouped_run, pipeline};
use crate::support::assert_near;

/// Returns where the graticule's label lies along an axis.
fn tick_position(svg: &str, label: &str, axis: &str) -> f64 {
    let found = elements(svg)
        .into_iter()
        .find(|element| element.get("text").is_some_and(|text| text == label));
    found.unwrap_or_else(|| panic!("no {label}"))[axis].parse().unwrap()
}

#[test]
fn every_cell_lies_where_the_graticule_says_in_its_cluster() {
    for (region, grid, meridians, parallels) in [
        (
            "-122/-114/32/37",
            "cell_km = 40",
            [("120°W", -120.0), ("116°W", -116.0)],
            [("33°N", 33.0), ("36°N", 36.0)],
        ),
        (
            "176/-176/-40/-35",
            "cell_km = 60\ndepth_km = 5",
            [("178°E", 178.0), ("178°W", 182.0)],
            [("39°S", -39.0), ("36°S", -36.0)],
        ),
        (
            "-180/180/-90/90",
            "cell_km = 900\nequal_area = true",
            [("120°W", -120.0), ("0°", 0.0)],
            [("60°S", -60.0), ("60°N", 60.0)],
        ),
    ] {
        let sandbox = pipeline(region, grid);
        assert!(sandbox.run("run p.toml").text().contains("Open out/current/report.html"));
        assert_eq!(
            sandbox.list("out/current/report-figures"),
            FIGURES.map(|name| format!("{name}.svg"))
        );
        for name in FIGURES {
            assert!(
                elements(&sandbox.read_text(&format!("out/current/report-figures/{name}.svg")))
                    .len()
                    > 10
            );
        }
        let (map, truth) = (
            sandbox.read_text("out/current/report-figures/one-map.svg"),
            sandbox.table("out/current/one/assignments.parquet"),
        );
        let drawn = drawn_cells(&map);
        assert_eq!(drawn.len(), truth.rows.len());
        for (axis, (name, column, ticks)) in
            [("x", "longitude", meridians), ("y", "latitude", parallels)].into_iter().enumerate()
        {
            let [(first, low), (second, high)] =
                ticks.map(|(label, degrees)| (tick_position(&map, label, name), degrees));
            for (vertex, degrees) in
                truth.texts("vertex").into_iter().zip(truth.column::<f64>(column))
            {
                let degrees = if high > 180.0 { degrees.rem_euclid(360.0) } else { degrees };
                assert_near(
                    drawn[vertex].1[axis],
                    first + (second - first) * (degrees - low) / (high - low),
                    0.5,
                );
            }
        }
        assert!(
            truth
                .texts("vertex")
                .into_iter()
                .zip(truth.texts("cluster"))
                .all(|(vertex, cluster)| drawn[vertex].0 == cluster)
        );
    }
}

#[test]
fn the_coast_passes_point_conception_and_is_no_border() {
    let sandbox = pipeline("-122/-114/32/37", "cell_km = 80");
    sandbox.run("run p.toml").succeeds();
    let map = sandbox.read_text("out/current/report-figures/one-map.svg");
    let coast = elements(&map)
        .into_iter()
        .find(|path| path.get("class").is_some_and(|class| class == "coast"))
        .unwrap();
    let numbers: Vec<f64> =
        coast["d"].split(['M', ' ']).skip(1).map(|number| number.parse().unwrap()).collect();
    let [x, y] = [(["120°W", "119°W"], "x"), (["34°N", "35°N"], "y")]
        .map(|(labels, axis)| labels.map(|label| tick_position(&map, label, axis)));
    let degrees_from = |longitude: f64, latitude: f64| {
        let distance = |point: &[f64]| {
            (-120.0 + (point[0] - x[0]) / (x[1] - x[0]) - longitude)
                .hypot(34.0 + (point[1] - y[0]) / (y[1] - y[0]) - latitude)
        };
        numbers.chunks(2).map(distance).fold(f64::MAX, f64::min)
    };
    assert!(degrees_from(-120.47, 34.45) < 0.03);
    // Mexicali lies on the border, which must not be drawn as coast.
    assert!(degrees_from(-115.5, 32.67) > 0.5);
}

#[test]
fn an_overlay_is_drawn_with_its_names_as_text_and_a_bad_one_stops_a_run_early() {
    let sandbox = pipeline("-122/-114/32/37", "cell_km = 80\n[report]\noverlay = 'faults.json'");
    sandbox.run("run p.toml").fails(74, "faults.json");
    let feature = |geometry: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{"Fault_Name": "<b>A\u0007"}}, "geometry": {geometry}}}"#
        )
    };
    let line = "[[-120, 33, 5], [-118, 35], [-117, 33]]";
    let features = [
        "null".to_owned(),
        r#"{"type": "Point", "coordinates": []}"#.to_owned(),
        r#"{"type": "Polygon", "coordinates": [[]]}"#.to_owned(),
        r#"{"type": "Point", "coordinates": [241, 34]}"#.to_owned(),
        format!(r#"{{"type": "MultiPolygon", "coordinates": [[{line}]]}}"#),
        format!(
            r#"{{"type": "GeometryCollection", "geometries": [{{"coordinates": {line}, "type": "LineString"}}]}}"#
        ),
    ];
    let features = features.map(|geometry| feature(&geometry)).join(",");
    sandbox.write(
        "faults.json",
        format!("\u{feff}{{\"type\": \"FeatureCollection\", \"features\": [{features}]}}"),
    );
    sandbox.run("run p.toml").succeeds().says("faults.json: 3\n");
    let map = sandbox.read_text("out/current/report-figures/one-map.svg");
    assert_eq!(map.matches("<title>&lt;b&gt;A\u{fffd}</title>").count(), 3);
    assert!(map.contains(&format!(
        "d=\"M{:.1} {:.1} ",
        tick_position(&map, "120°W", "x"),
        tick_position(&map, "33°N", "y")
    )));

    let report = |geojson: &str| {
        sandbox.write("bad.json", geojson).run("report out/current --overlay bad.json")
    };
    report(r#"{"type": "Point", "coordinates": [34, -118]}"#)
        .fails(65, "longitude and then a latitude");
    report(r#"{"type": "Topology"}"#).fails(65, "not GeoJSON");
    report(&"[".repeat(100_000)).fails(65, "not GeoJSON");
    assert!(!sandbox.path("report.html").exists());
    let on_one_line = "[-120, 33], [-119, 34],".repeat(60_000);
    report(&format!(r#"{{"type": "LineString", "coordinates": [{on_one_line} [-118, 33]]}}"#))
        .succeeds();
    report(r#"{"type": "Point", "coordinates": [10, 10]}"#)
        .succeeds()
        .says("nothing of the overlay");
}

#[test]
fn a_cell_is_drawn_in_its_group_and_smaller_if_that_is_in_doubt() {
    let sandbox = grouped_run();
    let map = sandbox.read_text("out/current/report-figures/groups-map.svg");
    let (drawn, truth) =
        (drawn_cells(&map), sandbox.table("out/current/groups/assignments.parquet"));
    let width = |vertex: &str| {
        let title = format!("<title>cell {vertex} at");
        let rect = map.lines().find(|line| line.contains(&title)).unwrap();
        elements(rect)[0]["width"].parse::<f64>().unwrap()
    };
    let widths = Vec::from_iter(truth.texts("vertex").into_iter().map(width));
    let full = widths.iter().copied().fold(0.0, f64::max);
    assert!(widths.iter().any(|&width| width < 0.7 * full));
    for (row, probability) in truth.column::<f64>("group_probability").into_iter().enumerate() {
        assert_eq!(drawn[truth.texts("vertex")[row]].0, truth.texts("group")[row]);
        assert_eq!(widths[row] > 0.9 * full, probability >= 0.9);
    }
    for layer in ["coast", "lake", "border"] {
        assert!(map.contains(&format!("class=\"{layer}\" d=\"M")), "{layer}");
    }
}

#[test]
fn the_files_can_be_drawn_for_a_column_and_for_one_group() {
    let sandbox = grouped_run();
    sandbox.run("report out/current --column-width --group 1").succeeds();
    for name in sandbox.list("report-figures") {
        let svg = sandbox.read_text(&format!("report-figures/{name}"));
        assert_eq!(elements(&svg)[0]["width"], "88.0mm", "{name}");
    }
    let map = sandbox.read_text("report-figures/groups-map.svg");
    let chosen = map.split_once("class=\"chosen\"").unwrap().1.split_once("</g>").unwrap().0;
    let group = sandbox.table("out/current/groups/groups.parquet").having("group", "1");
    assert_eq!(chosen.matches("data-in=\"1\"").count(), group.only::<usize>("cells"));
    assert!(sandbox.read_text("report-figures/groups-timeline.svg").contains(">Group 1: M"));
    assert!(sandbox.read_text("report.html") == sandbox.read_text("out/current/report.html"));
    sandbox.run("report out/current --group 999").succeeds().says("there is no group 999");
}

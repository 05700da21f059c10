//! These tests select events by depth, circle and polygon, and check them against plain formulas.

use serde_json::{Value, json};

use crate::support::{Sandbox, sha256_hex};

/// Lists a longitude and latitude every five degrees, off the round numbers.
fn lattice() -> Vec<(f64, f64)> {
    let place = |n: i32| (f64::from(n % 72) * 5.0 - 178.0, f64::from(n / 72) * 5.0 - 87.5);
    (0..72 * 36).map(place).collect()
}

fn with_events(places: &[(f64, f64)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let rows = places.iter().map(|(x, y)| format!("2020-01-01,{y},{x},2\n"));
    sandbox.write("e.csv", super::HEADER.to_owned() + &String::from_iter(rows));
    sandbox
}

#[track_caller]
fn assert_keeps(sandbox: &Sandbox, flags: &str, is_inside: impl Fn(f64, f64) -> bool) {
    let expected = Vec::from_iter(lattice().into_iter().filter(|&(x, y)| is_inside(x, y)));
    let outcome = sandbox.run(&format!("complete e.csv {flags} --to csv"));
    let outcome = outcome.says(&format!(": {})", lattice().len() - expected.len()));
    assert_eq!(outcome.csv().pairs::<f64, f64>("longitude", "latitude"), expected);
}

fn ring(west: i32, east: i32, south: i32, north: i32) -> Value {
    json!([[west, south], [east, south], [east, north], [west, north], [west, south]])
}

fn polygon(rings: &[Value]) -> Value {
    json!({ "type": "Polygon", "coordinates": rings })
}

#[test]
fn polygons_of_every_kind_keep_what_their_inequalities_keep() {
    let sandbox = with_events(&lattice());
    let check = |area: Value, is_inside: &dyn Fn(f64, f64) -> bool| {
        assert_keeps(sandbox.write("a.json", area.to_string()), "--polygon a.json", is_inside);
    };
    let diamond = polygon(&[json!([[40, 0, 9], [0, 40, 9], [-40, 0, 9], [0, -40, 9]])]);
    check(diamond.clone(), &|x, y| x.abs() + y.abs() < 40.0);
    let round = (0..=3000)
        .map(|n| f64::from(n % 3000) * 0.12_f64.to_radians())
        .map(|a| [50.0 * a.cos(), 50.0 * a.sin()]);
    check(polygon(&[json!(Vec::from_iter(round))]), &|x, y| x.hypot(y) < 50.0);

    let across = |x: f64, y: f64| x.abs() > 160.0 && y.abs() < 20.0;
    let halves = [[ring(160, 180, -20, 20)], [ring(-180, -160, -20, 20)]];
    check(json!({ "type": "MultiPolygon", "coordinates": halves }), &across);
    let stepped = [160, 180, -180, -160]
        .map(|x| [x, -20])
        .into_iter()
        .chain([-160, -180, 180, 160].map(|x| [x, 20]));
    for outline in [
        ring(160, -160, -20, 20),
        ring(160, 200, -20, 20),
        ring(-200, -160, 20, -20),
        json!(Vec::from_iter(stepped)),
    ] {
        check(polygon(std::slice::from_ref(&outline)), &across);
        let holed = polygon(&[outline, ring(-170, 170, -10, 10)]);
        check(holed, &|x, y| across(x, y) && !(x.abs() > 170.0 && y.abs() < 10.0));
    }
    check(polygon(&[ring(-180, 180, 10, 30)]), &|_, y| (10.0..30.0).contains(&y));
    check(polygon(&[json!([[0, -70], [120, -70], [-120, -70], [0, -70]])]), &|_, y| y < -70.0);

    let point = json!({ "type": "Point", "coordinates": [1, 2] });
    let parts = [diamond, Value::Null, point, polygon(&[ring(0, 60, 0, 10)])];
    let features = parts.map(|it| json!({ "type": "Feature", "geometry": it }));
    let union = |x: f64, y: f64| {
        x.abs() + y.abs() < 40.0 || ((0.0..60.0).contains(&x) && (0.0..10.0).contains(&y))
    };
    check(json!({ "type": "FeatureCollection", "features": features }), &union);
}

#[test]
fn borders_belong_to_a_polygon() {
    let sandbox =
        with_events(&[(0.0, 0.0), (9.0, 9.0), (9.0, 4.0), (3.0, 4.0), (4.0, 4.0), (9.001, 9.0)]);
    sandbox.write("a.json", polygon(&[ring(0, 9, 0, 9), ring(3, 6, 3, 6)]).to_string());
    let kept = sandbox.run("complete e.csv --polygon a.json --to csv").csv();
    assert_eq!(kept.column::<f64>("longitude"), [0.0, 9.0, 9.0, 3.0]);
}

#[test]
fn a_circle_agrees_with_the_law_of_cosines() {
    let sandbox = with_events(&lattice());
    for (longitude, latitude) in [(-117.0_f64, 35.0_f64), (179.0, -20.0), (0.0, 90.0)] {
        let is_near = |x: f64, y: f64| {
            let ((sin, cos), (own_sin, own_cos)) =
                (y.to_radians().sin_cos(), latitude.to_radians().sin_cos());
            6371.0 * (sin * own_sin + cos * own_cos * (x - longitude).to_radians().cos()).acos()
                < 2000.0
        };
        assert_keeps(&sandbox, &format!("--circle {longitude}/{latitude}/2000"), is_near);
    }
}

#[test]
fn depths_include_their_limits_and_each_dropped_event_has_a_reason() {
    let sandbox = Sandbox::new();
    let rows =
        ["-2,1", "-1,1", "0,", "15,1", "15.1,1", ",1"].map(|end| format!("2020-01-01,1,1,{end}\n"));
    sandbox.write("e.csv", "time,lat,lon,depth,mag\n".to_owned() + &rows.concat());
    let outcome = sandbox.run("complete e.csv --min-depth -1 --max-depth 15 --mc none --to csv");
    let kept = outcome.says("dropped 3 (too shallow: 1, too deep: 1, no depth: 1)").csv();
    assert_eq!(kept.column::<f64>("depth_km"), [-1.0, 0.0, 15.0]);
    sandbox.run("complete e.csv --min-depth 20").fails(65, "--min-depth leaves no events");
}

#[test]
fn mistakes_are_explained() {
    let sandbox = with_events(&[(-117.0, 34.0)]);
    for (flags, status, message) in [
        ("--min-depth 9 --max-depth 3", 2, "lies below"),
        ("--max-depth nan", 2, "must lie between"),
        ("--circle 34/-117/50", 2, "the latitude"),
        ("--circle 1/2", 2, "not a circle"),
        ("--circle 1/2/3", 65, "the first lies at longitude -117"),
        ("--polygon absent.json", 74, "absent.json"),
    ] {
        sandbox.run(&format!("complete e.csv {flags}")).fails(status, message);
    }
    for (text, message) in [
        ("1 2\n3 4".to_owned(), "not GeoJSON"),
        ("[".repeat(9999), "not GeoJSON"),
        ("[]".to_owned(), "lacks its `type`"),
        (
            json!({ "type": "LineString", "coordinates": ring(0, 1, 0, 1) }).to_string(),
            "no Polygon",
        ),
        (
            json!({ "type": "Polygon", "coordinates": ring(0, 1, 0, 1) }).to_string(),
            "list of rings",
        ),
        (polygon(&[json!([])]).to_string(), "three corners"),
        (polygon(&[ring(33, 35, -118, -116)]).to_string(), "longitude first"),
        (polygon(&[ring(0, 1, 0, 1)]).to_string(), "--polygon leaves no events"),
    ] {
        sandbox.write("a.json", text).run("complete e.csv --polygon a.json").fails(65, message);
    }
}

#[test]
fn a_pipeline_finds_its_polygon_records_it_and_notices_a_change() {
    let sandbox = Sandbox::new();
    sandbox.create_dir("own");
    let run = |area: &Value, keys: &str| {
        let pipeline = format!(
            "[simulate]\nevents = 600\n[grid]\nregion = '-122/-114/32/37'\ncell_km = 50\n\
             [complete]\npolygon = 'a.json'\n{keys}\n[fit.a]\nrestarts = 1\neffort = 0"
        );
        sandbox.write("own/a.json", area.to_string()).write("own/p.toml", pipeline);
        sandbox.run("run own/p.toml --no-report").succeeds()
    };
    let [wide, narrow] = [-114, -117].map(|east| polygon(&[ring(-122, east, 32, 37)]));
    run(&wide, "");
    run(&wide, "").says("nothing has changed");
    run(&narrow, "").says("outside the polygon");
    // A new selection is a change of settings, which the guards let pass.
    run(&narrow, "max_depth = 9\ncircle = [-119, 35, 400]").says("too deep");
    let events = sandbox.table("out/current/events.parquet");
    assert_eq!(events.stages()[2]["inputs"][0]["sha256"], sha256_hex(narrow.to_string()));
    let checks = sandbox.table("out/current/a/trust.parquet");
    assert_ne!(checks.having("measure", "shifted_grid_nmi").texts("value")[0], "");
}

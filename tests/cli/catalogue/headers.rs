//! These tests check what `ingest` makes of unusual headings, and of the lines under a header.

use super::{column, ingest};

const EVENT: &str = ",2001-05-06T07:08:09.500Z,-12.5,-77.25,30.0,4.5,,";

#[test]
fn a_heading_may_run_into_its_hemisphere() {
    for (headings, flags) in [
        ("LatS,LonW", &[][..]),
        ("Latitud Sur,Longitud Oeste", &[]),
        ("SouthLatitude,LONGW", &[]),
        ("LatDegS,Longitude (degW)", &[]),
        ("南纬,西经", &[]),
        ("South latitude (decimal deg),West longitude (decimal deg)", &[]),
        ("S,W", &["--map=latitude=S,longitude=W"]),
    ] {
        let file = format!("time,{headings},depth,mag\n2001-05-06 07:08:09.5,12.5,77.25,30,4.5\n");
        assert_eq!(ingest(file, flags).csv().lines(), [EVENT], "{headings}");
    }
    let plural = "time,latitudes,lon,mag\n2001-05-06,12.5,2,3\n";
    assert_eq!(column("latitude", plural, &["--map=latitude=latitudes"]), ["12.5"]);
    ingest("time,LatD,LatM,LatS,lon,mag\n2001-05-06,12,30,15,2,3\n", &[]).fails(65, "--map");
}

#[test]
fn rules_units_and_row_names_need_no_flag() {
    for file in [
        "time;lat;lon;depth;mag\n==========\n2001-05-06 07:08:09.5;-12.5;-77.25;30;4.5\n==========\n",
        "time|lat|lon|depth|mag\n----|---|---|---|---\n2001-05-06 07:08:09.5|-12.5|-77.25|30|4.5\n",
        "time,lat,lon,depth,mag\nUTC,degrees_south,degrees_west,m,\n2001-05-06 07:08:09.5,12.5,77.25,30000,4.5\n",
        "DATE         TIME        LAT   LON    DEPTH  MAG\n             (UTC)       (S)   (W)    (km)\n\
         2001 MAY  6  07 08 09.5  12.5  77.25  30     4.5\n",
        "\"lat\" \"lon\" \"time\" \"depth\" \"mag\"\n\"17\" -12.5 -77.25 \"2001-05-06 07:08:09.5\" 30 4.5\n",
        "time\tlat\tlon\tdepth\tmag\n1\t2001-05-06 07:08:09.5\t-12.5\t-77.25\t30\t4.5\n",
    ] {
        assert_eq!(ingest(file, &[]).csv().lines(), [EVENT], "{file}");
    }
    ingest("time,lat,lon,mag\n(JST),deg,deg,\n2001-05-06 07:08,1,2,3\n", &[])
        .fails(65, "--timezone");
    ingest("time,lat,lon,mag\n2001-05-06,1,2,3,4\n", &[]).fails(65, "the row has 5 fields");
}

#[test]
fn a_second_header_with_other_columns_is_fatal_even_when_skipping() {
    let joined =
        |second| format!("time,lat,lon,mag\n2001-05-06,1,2,3\n{second}\n2001-05-07,4,5,6\n");
    for second in ["time,longitude,latitude,mag", "time,lat,lon,depth", "time,lon,lat"] {
        ingest(joined(second), &["--skip-bad-rows"]).fails(65, "line 3: a second header");
    }
    let listing =
        |second| format!("# time lat lon mag\n2001-05-06 1 2 3\n# {second}\n2001-05-07 4 5 6\n");
    ingest(listing("time lon lat depth"), &[]).fails(65, "line 3: a second header");
    assert_eq!(column("latitude", listing("time lon lat mag"), &[]), ["1.0", "5.0"]);
    for comment in ["time lat lon mag", "the mag and lon and lat and time were revised"] {
        assert_eq!(column("latitude", listing(comment), &[]), ["1.0", "4.0"]);
    }
    for second in ["time,lat,lon,mag", "Time,Latitude,Longitude,Mag"] {
        assert_eq!(column("latitude", joined(second), &["--skip-bad-rows"]), ["1.0", "4.0"]);
    }
}

#[test]
fn a_second_header_with_the_same_columns_is_followed_across_chunks() {
    for (second, rows) in [("time,lon,lat,mag", 1), ("\u{feff}TIME,\"LON\",LAT,MAG", 20_000)] {
        let file = format!(
            "time,lat,lon,mag\n{}{second}\n{}mag,lat,lon,time\n3,1,2,2001-05-06\ntime,lat,lon,mag\n{0}",
            "2001-05-06,1,2,3\n".repeat(rows),
            "2001-05-06,2,1,3\n".repeat(rows)
        );
        let events = ingest(file, &[]).says("reorders the columns").csv().lines();
        assert_eq!(events, vec![",2001-05-06T00:00:00Z,1.0,2.0,,3.0,,"; 3 * rows + 1]);
    }
}

#[test]
fn a_row_of_dashes_and_a_markdown_fence_are_passed_over() {
    let file = "```csv\ntime,lat,lon,depth,mag\n,-,-,-,-\n2001-05-06 07:08:09.5,-12.5,-77.25,30,4.5\n```\n";
    assert_eq!(ingest(file, &[]).says("passed over in file: 3").csv().lines(), [EVENT]);
}

#[test]
fn chinese_and_japanese_headings_are_known_and_need_a_zone() {
    for header in ["发震时间,纬度(°),经度(°),深度(千米),震级", "発生時刻,緯度,経度,深さ,Ｍ"]
    {
        let file = format!("{header}\n2001-05-06 15:08:09.5,-12.5,-77.25,30,4.5\n");
        ingest(&file, &[]).fails(65, "--timezone");
        assert_eq!(ingest(&file, &["--timezone=+08:00"]).csv().lines(), [EVENT]);
    }
}

//! These tests cover the formats that observatories' own programs write, on the files of `samples`.

use super::samples::{
    CMTSOLUTION, HYPODD_EVENT, HYPODD_PHASE, ISC_CSV, NONLINLOC, SAMPLES, SEISCOMP, hypo71,
    hypoinverse, isf, jma, line, nordic, nordic_origin,
};
use crate::catalogue::{column, ingest};

#[test]
fn each_sample_gives_its_events_however_it_was_saved() {
    for sample in &SAMPLES {
        let text = (sample.write)();
        let stripped: String = text.lines().map(|line| format!("{}\n", line.trim_end())).collect();
        let windows = format!("\u{feff}{}\x1a", text.replace('\n', "\r\n"));
        for saved in [&text, &stripped, &windows, text.trim_end_matches('\n')] {
            assert_eq!(ingest(saved, &[]).csv().lines(), sample.events, "{saved}");
        }
        let named = ingest(&text, &["--format", sample.format, "--keep-columns"]).csv();
        assert_eq!(named.rows.len(), sample.events.len(), "{text}");
    }
}

#[test]
fn no_sample_passes_for_another_format() {
    for sample in &SAMPLES {
        for other in SAMPLES.iter().filter(|other| other.format != sample.format) {
            ingest((sample.write)(), &["--format", other.format]).fails(65, "file");
        }
    }
}

#[test]
fn a_stray_line_is_a_counted_bad_row() {
    for (text, before) in [
        (jma(), "U2001"),
        (hypoinverse(), "200102050000"),
        (hypo71(), "20010204"),
        (ISC_CSV.into(), " 902"),
        (nordic(), " ABC"),
        (NONLINLOC.into(), "NLLOC \"./a run/two"),
        (CMTSOLUTION.into(), " PDEW"),
        (HYPODD_PHASE.into(), "1234"),
        (HYPODD_EVENT.into(), "20010204"),
    ] {
        let count = ingest(&text, &[]).csv().rows.len();
        let damaged = text.replacen(before, &format!("stray words\n{before}"), 1);
        ingest(&damaged, &[]).fails(65, "--skip-bad-rows");
        ingest(&damaged, &["--skip-bad-rows"])
            .succeeds()
            .says(&format!("kept {count}, dropped 1 (bad rows: 1)"));
    }
}

#[test]
fn a_cut_file_is_refused() {
    for (text, last) in [
        (jma(), "-4v"),
        (hypoinverse(), "155    0  500"),
        (hypo71(), "120.00   0."),
        (isf(), "OrigID\n"),
        (ISC_CSV.into(), "5.1\n"),
        (nordic(), "60.250   5.500"),
        (NONLINLOC.into(), "Depth 9\n"),
        (SEISCOMP.into(), "</event>\n"),
        (CMTSOLUTION.into(), "4.000000e+24\n"),
        (CMTSOLUTION.into(), "-1.200000e+2"),
        (HYPODD_PHASE.into(), "NaN 0.1 0.2 0.05   1"),
        (HYPODD_EVENT.into(), "0.0  0.10  0.20  0.05   1"),
    ] {
        let cut = &text[..text.find(last).unwrap() + last.len()];
        ingest(cut, &["--skip-bad-rows"]).fails(65, "cut short");
    }
}

#[test]
fn a_zone_applies_only_to_the_formats_that_define_none() {
    let flags = ["--timezone", "+02:00"];
    let events = ingest(jma(), &flags).says("since jma is in Japan Standard Time").csv();
    assert_eq!(events.texts("time")[0], "2000-12-31T18:04:05.060Z");
    assert_eq!(column("time", isf(), &flags)[0], "2001-02-03T04:05:06.070Z");
    assert_eq!(column("time", hypo71(), &flags)[0], "2001-02-03T02:05:06.070Z");
}

#[test]
fn jma_has_letters_for_small_magnitudes_and_adopts_the_first_record_of_an_event() {
    for (written, value) in [("B0", "-2.0"), ("C9", "-3.9"), (" 5", "0.5"), ("  ", "")] {
        assert_eq!(column("magnitude", jma().replace("A3", written), &[])[0], value);
    }
    ingest(jma().replace("A3", "Z3"), &[]).fails(65, "line 1, field `magnitude`");
    let unended = jma().replace("J200102", "C felt\n_ABC\nE\nJ200102") + "_ABC\n";
    ingest(&unended, &[]).fails(65, "cut short");
    let arrivals = unended + "E\n";
    ingest(&arrivals, &[]).fails(65, "line 1: another event starts before this one's end record");
    let arrivals = arrivals.replace("U200102031200", "U200101010304");
    assert_eq!(column("latitude", arrivals, &[]), ["35.51", "34.0"]);
}

#[test]
fn two_digit_years_are_read_with_a_note() {
    let old = line(80, &[(1, "8902030405060736 1086118 3000  450"), (68, "21")]);
    assert_eq!(
        ingest(old, &[]).says("two-digit year, which was read as 1950 to 2049: 1").csv().lines(),
        [",1989-02-03T04:05:06.070Z,36.181,-118.5,4.5,2.1,Md,"]
    );
    let rows = "750203  4 5  6.07 36-10.86  18-30.00   4.50   2.10 12\n \
                50203 14 5  6.07 36-10.86  18-30.00   4.50         9\n";
    let events = ingest(rows, &[]).says("no E or W, and was read as west: 2").csv();
    assert_eq!(events.texts("time"), ["1975-02-03T04:05:06.070Z", "2005-02-03T14:05:06.070Z"]);
    assert_eq!(events.texts("longitude"), ["-18.5", "-18.5"]);
    let headed = format!(" DATE    ORIGIN    LAT S    LONG E    DEPTH    MAG NO\n{rows}");
    assert!(ingest(headed, &[]).csv().lines()[0].ends_with(",-36.181,18.5,4.5,2.1,,"));
}

#[test]
fn a_field_out_of_its_columns_is_a_bad_row() {
    ingest(hypoinverse().replace("71L345", "71L34 "), &[]).fails(65, "does not reach column 150");
    ingest(hypo71().replace("115E", "115S"), &[]).fails(65, "`S` is neither E nor W");
    ingest(hypo71().replace("45.00", "75.00"), &[]).fails(65, "75 minutes are no angle");
    ingest(isf().replace(" -20.5000 ", "-20.5000  "), &[]).fails(65, "column 36 is not blank");
    ingest(ISC_CSV.replace("BBB,", ""), &[]).fails(65, "three fields for each magnitude");
}

#[test]
fn other_tables_with_a_date_and_a_clock_are_not_taken_for_hypodd() {
    let seconds = "20010203 040506 37.0 121.0 7.0 1.0 0.1 0.2 0.05 12\n";
    ingest(seconds, &[]).fails(65, "file");
    ingest(format!("# day clock lon lat\n{HYPODD_EVENT}"), &[]).fails(65, "file");
    let map = "--map=time=1,latitude=3,longitude=9,magnitude=5";
    assert_eq!(column("magnitude", HYPODD_EVENT, &[map]), ["6.5", "7.0"]);
}

#[test]
fn a_choice_among_origins_or_magnitudes_is_counted() {
    let events = ingest(isf().replace(" (#PRIME)\n", ""), &[]);
    let events = events.says("several origins, whose first was taken: 1").csv();
    assert_eq!(events.lines()[0], "901,2001-02-03T04:05:01Z,-21.0,-176.0,33.0,4.9,ML,not reported");
    for text in [isf(), ISC_CSV.into(), nordic()] {
        ingest(text, &[]).succeeds().says("several magnitudes, whose first was taken: 1");
    }
    ingest(SEISCOMP, &[]).succeeds().says("without a preferred origin, whose first was taken: 1");
}

#[test]
fn origins_that_lose_their_title_or_their_event_are_counted() {
    ingest(isf().replace("EVENT 902 Steppe", ""), &["--skip-bad-rows"])
        .succeeds()
        .says("kept 1, dropped 1 (bad rows: 1)");
    let orphaned = SEISCOMP.replace(">c</originReference>", ">d</originReference>");
    ingest(&orphaned, &[]).fails(65, "(event 2): the file has no origin of the event");
    ingest(&orphaned, &["--skip-bad-rows"]).succeeds().says("which were left out: 1");
    ingest("<seiscomp><Inventory/></seiscomp>", &[]).fails(65, "has no EventParameters");
}

#[test]
fn nordic_events_need_no_blank_line_in_a_compact_file_or_after_phases() {
    let compact = ["0405  6.1", "0405 16.1", "0406  0.0"]
        .map(|clock| nordic_origin(&format!("2001  2 3 {clock} L  60.250   5.500"), " 1.0L"));
    assert_eq!(column("latitude", compact.concat(), &[]).len(), 3);
    assert_eq!(column("latitude", nordic().replace("\n\n", "\n"), &[]), ["-43.12345", "60.25"]);
    ingest(nordic().replace("60.250   5.500", &" ".repeat(14)), &[])
        .fails(65, "line 8: the event has no location");
}

#[test]
fn nonlinloc_gives_only_accepted_locations_in_degrees() {
    ingest(NONLINLOC.replacen("LOCATED", "REJECTED", 1), &[]).fails(65, "status is `REJECTED`");
    ingest(NONLINLOC.replace("SIMPLE", "NONE"), &[]).fails(65, "not in degrees");
}

#[test]
fn isc_csv_may_have_been_through_a_spreadsheet_or_lack_the_event_type() {
    let events = ingest(ISC_CSV, &[]).csv().lines();
    let lower_case = ISC_CSV.replace("EVENTID,TYPE", "EventID,type");
    for text in [ISC_CSV.replace(',', ";"), ISC_CSV.replace(',', "\t"), lower_case] {
        assert_eq!(ingest(text, &[]).csv().lines(), events);
    }
    assert_eq!(ingest(ISC_CSV.replace("BBB", "B;B"), &[]).csv().lines(), events);
    let older = ISC_CSV.replace("ID,TYPE", "ID").replace(",ke", "").replace(",sn", "");
    assert_eq!(column("magnitude_type", older, &[]), ["mb", ""]);
}

#[test]
fn comments_and_damaged_keywords_hide_nothing() {
    assert_eq!(column("magnitude", format!(" # A title\n{}", nordic()), &[]), ["-0.7", "2.5"]);
    assert_eq!(column("magnitude", NONLINLOC.replace("QUALITY", "QUALIT"), &[]), ["1.75", ""]);
    ingest(hypoinverse() + "        indented words\n", &[]).fails(65, "line 7");
}

#[test]
fn isc_csv_may_have_its_columns_moved_or_added_to() {
    let event = ["7,2001-05-06T07:08:09Z,1.5,2.5,30.0,4.5,mb,earthquake"];
    for table in [
        "MAG,TYPE,AUTHOR,DEPTH,LON,LAT,TIME,DATE,AUTHOR,TYPE,EVENTID\n\
         4.5,mb,B,30,2.5,1.5,07:08:09,2001-05-06,A,ke,7",
        "TYPE,AUTHOR,EVENTID,DATE,TIME,LAT,LON,DEPTH,AUTHOR,TYPE,MAG\n\
         mb,B,7,2001-05-06,07:08:09,1.5,2.5,30,A,ke,4.5",
        "EVENTID,REGION,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG\n\
         7,\"Bay, East\",ke,A,2001-05-06,07:08:09,1.5,2.5,30,,B,mb,4.5,C,MS,4.1",
        "EVENTID,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG,NOTE\n\
         7,ke,A,2001-05-06,07:08:09,1.5,2.5,30,,B,mb,4.5,C,MS,4.1,felt",
    ] {
        assert_eq!(ingest(format!("{table}\n"), &[]).csv().lines(), event, "{table}");
    }
}

#[test]
fn the_closing_word_of_an_isc_table_counts_wherever_a_spreadsheet_has_put_it() {
    let table = "DATA_TYPE EVENT_CATALOGUE\nAUTHOR,DATE,TIME,LAT,LON,EVENTID,AUTHOR,TYPE,MAG\n\
                 AAA,2001-02-03,04:05:06,-20.5,-175.25,901,AAA,mb,5.6\n";
    for stop in ["STOP,,,,,,,,,checked\n", ",,,,,STOP,,,\n"] {
        assert_eq!(column("magnitude", format!("{table}{stop}"), &[]), ["5.6"]);
    }
    ingest(table, &[]).fails(65, "cut short");
}

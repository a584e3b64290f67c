use std::io::Write;

use rust_xlsxwriter::{Format, Formula, Workbook};

use super::*;
use crate::import::sheet::UNSTORED_FORMULA;

/// The first column's texts and looks.
fn first_column(bytes: &[u8]) -> Vec<(String, Look)> {
    let cells = read(bytes).unwrap().remove(0).rows.into_iter();
    cells
        .map(|row| (row.cell(0).text.clone(), row.cell(0).look))
        .collect()
}

fn shown_hidden_struck_out() -> Vec<(String, Look)> {
    let looks = [Look::Plain, Look::Hidden, Look::StruckOut];
    ["1", "2", "3"]
        .map(String::from)
        .into_iter()
        .zip(looks)
        .collect()
}

fn zipped(parts: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        let options = zip::write::SimpleFileOptions::default();
        archive.start_file(name.as_str(), options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<o:document-content><s:style s:name=\"out\">\
         <s:text-properties s:text-line-through-style=\"solid\"/></s:style>\
         <t:table t:name=\"A &amp; B\">{rows}</t:table></o:document-content>"
    );
    zipped(&[("content.xml".into(), content.into())])
}

#[test]
fn xlsx_shows_what_is_hidden_struck_out_merged_or_never_computed() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_column(0, 0, [1, 2]).unwrap();
    let struck_out = Format::new().set_font_strikethrough();
    sheet.write_with_format(2, 0, 3, &struck_out).unwrap();
    sheet.set_row_hidden(1).unwrap();
    sheet
        .merge_range(0, 1, 2, 1, "void", &Format::new())
        .unwrap();
    sheet
        .write(0, 2, Formula::new("=A1").set_result("777"))
        .unwrap();
    sheet.set_column_hidden(2).unwrap();
    let bytes = book.save_to_buffer().unwrap();
    assert_eq!(first_column(&bytes), shown_hidden_struck_out());
    let rows = read(&bytes).unwrap().remove(0).rows;
    assert_eq!(rows[2].cell(1).text, "void");
    assert_eq!(rows[0].cell(2).look, Look::Hidden);

    let mut archive = Archive::new(Cursor::new(&bytes)).unwrap();
    let without_value = (0..archive.len()).map(|index| {
        let mut part = archive.by_index(index).unwrap();
        let name = part.name().unwrap().to_string();
        let text = std::io::read_to_string(&mut part).unwrap();
        (name, text.replace("<v>777</v>", "<v/>").into_bytes())
    });
    let sheets = read(&zipped(&without_value.collect::<Vec<_>>())).unwrap();
    assert_eq!(sheets[0].rows[0].cell(2).text, UNSTORED_FORMULA);
}

#[test]
fn ods_shows_what_is_hidden_or_struck_out() {
    let bytes = ods(
        "<t:table-row><t:table-cell><o:frame><x:p>old</x:p></o:frame><x:p>1</x:p>\
         </t:table-cell></t:table-row><t:table-row t:visibility=\"collapse\">\
         <t:table-cell o:value-type=\"float\" o:value=\"2\"><x:p>2,0</x:p></t:table-cell></t:table-row>\
         <t:table-row><t:table-cell t:style-name=\"out\" o:value-type=\"float\" o:value=\"3\"/></t:table-row>",
    );
    assert_eq!(first_column(&bytes), shown_hidden_struck_out());
    assert_eq!(read(&bytes).unwrap()[0].name.as_deref(), Some("A & B"));
}

#[test]
fn ods_repeats_cost_nothing_while_empty_and_are_limited_when_filled() {
    let repeated = |content: &str| {
        ods(&format!(
            "<t:table-row t:number-rows-repeated=\"1000000\">\
             <t:table-cell t:number-columns-repeated=\"1000\">{content}</t:table-cell></t:table-row>\
             <t:table-row><t:table-cell><x:p>far</x:p></t:table-cell></t:table-row>"
        ))
    };
    assert_eq!(read(&repeated("")).unwrap()[0].rows[0].number, 1_000_001);
    let error = read(&repeated("<x:p>-</x:p>")).unwrap_err();
    assert!(error.problem().contains("limit"), "{error}");
}

/// One sheet of the numbers 1, 2 and 3. The second row is hidden, and the third number struck out.
fn xls(last_row: u16, last_column: u16) -> Vec<u8> {
    let record = |kind: u16, words: &[u16]| -> Vec<u8> {
        let head = [kind, 2 * words.len() as u16];
        let words = head.iter().chain(words);
        words.flat_map(|word| word.to_le_bytes()).collect()
    };
    let begin = |part| record(0x809, &[0x600, part, 0, 0, 0, 0, 0, 0]);
    let globals = |sheet_start| {
        let fonts = [record(0x31, &[200, 0]), record(0x31, &[200, 8])];
        let styles = [record(0xe0, &[0; 10]), record(0xe0, &[1, 0, 0, 0])];
        let sheet = record(0x85, &[sheet_start, 0, 0, 0x0101, 0x41]);
        [
            begin(5),
            fonts.concat(),
            styles.concat(),
            sheet,
            record(0x0a, &[]),
        ]
        .concat()
    };
    let number =
        |row, column, style, value: u16| record(0x27e, &[row, column, style, value << 2 | 2, 0]);
    let stream = [
        globals(globals(0).len() as u16),
        begin(0x10),
        record(0x208, &[1, 0, 1, 255, 0, 0, 0x120, 0]),
        number(0, 0, 0, 1),
        number(1, 0, 0, 2),
        number(last_row, last_column, 1, 3),
        record(0x0a, &[]),
    ];
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    let mut part = file.create_stream("Workbook").unwrap();
    part.write_all(&stream.concat()).unwrap();
    drop(part);
    file.into_inner().into_inner()
}

#[test]
fn xls_shows_what_is_hidden_or_struck_out_and_refuses_a_far_corner() {
    assert_eq!(first_column(&xls(2, 0)), shown_hidden_struck_out());
    let error = read(&xls(65_535, 255)).unwrap_err();
    assert!(error.problem().contains("limit"), "{error}");
}

#[test]
fn comments_and_colours_are_seen() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_column(0, 0, [1, 2]).unwrap();
    sheet
        .insert_note(1, 0, &rust_xlsxwriter::Note::new("doubtful"))
        .unwrap();
    let red = Format::new().set_font_color("#ff0000");
    sheet.write_with_format(2, 0, 3, &red).unwrap();
    let ods = ods(
        "<s:style s:name=\"red\"><s:table-cell-properties f:background-color=\"#ff0000\"/></s:style>\
         <t:table-row><t:table-cell><x:p>1</x:p></t:table-cell></t:table-row>\
         <t:table-row><t:table-cell><o:annotation><x:p>doubtful</x:p></o:annotation><x:p>2</x:p></t:table-cell></t:table-row>\
         <t:table-row><t:table-cell t:style-name=\"red\"><x:p>3</x:p></t:table-cell></t:table-row>",
    );
    for bytes in [book.save_to_buffer().unwrap(), ods] {
        assert_eq!(first_column(&bytes)[1], ("2".to_owned(), Look::Commented));
        let rows = read(&bytes).unwrap().remove(0).rows;
        let colours = [0, 1, 2].map(|row| rows[row].cell(0).colours);
        assert!(colours[0] == colours[1] && colours[1] != colours[2]);
    }
}

"""The forms in which spreadsheets save one of tg's CSV files again."""
import csv
import io
import re


def rewrite(text, separator=",", cell=str, quoting=csv.QUOTE_MINIMAL, rows=list):
    """As a spreadsheet does, takes the comments for rows too, and pads each row to the width of the widest."""
    table = rows([[cell(value) for value in row] for row in csv.reader(io.StringIO(text))])
    width, saved = max(map(len, table)), io.StringIO()
    csv.writer(saved, delimiter=separator, quoting=quoting).writerows(row + [""] * (width - len(row)) for row in table)
    return saved.getvalue()


def in_german(value):
    if re.fullmatch(r"[-+.\de]+", value):
        return value.replace(".", ",").upper()
    return {"true": "WAHR", "false": "FALSCH"}.get(value, value)


def forms(text):
    """Each form's name and bytes."""
    return {
        "byte-order mark": text.encode("utf-8-sig"),
        "padded, in capitals": rewrite(text, cell=lambda v: v.upper() if v in ("true", "false") else v).encode(),
        "semicolons and decimal commas": rewrite(text, ";", in_german).encode("cp1252"),
        "quoted decimal commas": rewrite(text, ",", in_german, csv.QUOTE_ALL).encode(),
        "UTF-16 with tabs": rewrite(text, "\t").encode("utf-16"),
        "no comments": rewrite(text, rows=lambda rows: [row for row in rows if row[0][0] != "#"]).encode(),
        "a title, and empty rows": rewrite(text, ";", rows=lambda rows: [["Run 7, again"], [], *rows, [], []]).encode(),
        "columns reversed": rewrite(text, rows=lambda rows: [r if r[0][0] == "#" else r[::-1] for r in rows]).encode(),
    }

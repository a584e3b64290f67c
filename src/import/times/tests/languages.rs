//! How laboratories write their tables. These words are kept apart from the reader's vocabulary.

pub struct Language {
    /// Its headings and marks are read without a flag.
    pub is_known: bool,
    pub terminals: [&'static str; 2],
    pub title: &'static str,
    pub shot: &'static str,
    pub time: &'static str,
    pub voltage: &'static str,
    pub clock: &'static str,
    pub humidity: &'static str,
    pub remark: &'static str,
    pub valid: [&'static str; 3],
    pub void: &'static str,
    pub withstand: &'static str,
    /// The labels of the mean and of the standard deviation.
    pub summary: [&'static str; 2],
    pub preliminary: &'static str,
}

pub const UNKNOWN_VOID: [&str; 8] = ["NOK", "*", "?", "redo", "n.i.O.", "R", "à refaire", "(1)"];
pub const UNKNOWN_WITHSTAND: [&str; 5] = ["W", "NB", "∞", "no spark seen", "S/D"];

const fn language(is_known: bool, words: [&'static str; 17]) -> Language {
    Language {
        is_known,
        terminals: [words[0], words[1]],
        title: words[2],
        shot: words[3],
        time: words[4],
        voltage: words[5],
        clock: words[6],
        humidity: words[7],
        remark: words[8],
        valid: [words[9], words[10], words[11]],
        void: words[12],
        withstand: words[13],
        summary: [words[14], words[15]],
        preliminary: words[16],
    }
}

#[rustfmt::skip]
pub const LANGUAGES: [Language; 8] = [
    language(true, [
        "SRAT", "ESEAT", "Type test, hall 2", "Shot", "Emission time (µs)", "Voltage (kV)", "Clock",
        "Humidity", "Remarks", "Valid", "yes", "no", "rejected", "withstand", "Mean", "Std dev",
        "Conditioning shots",
    ]),
    language(true, [
        "PTS", "PDA", "Essai du 12 janvier", "N° de tir", "Temps d'amorçage (µs)", "U crête (kV)",
        "Heure", "HR", "Observations", "Retenu", "oui", "non", "annulé", "tenue", "Moyenne",
        "Écart-type", "Tirs de réglage",
    ]),
    language(true, [
        "Punta simple", "PDC", "Ensayo según UNE 21186", "Nº", "Tiempo de cebado (µs)",
        "Tensión (kV)", "Hora", "Humedad", "Observaciones", "Válido", "sí", "no", "anulado",
        "sin cebado", "Media", "Desviación típica", "Impulsos previos",
    ]),
    language(true, [
        "Haste simples", "PDI", "Ensaio NP 4426", "Impulso", "Tempo de disrupção (µs)", "Tensão (kV)",
        "Hora", "Humidade", "Observações", "Válido", "sim", "não", "rejeitado", "suportou", "Média",
        "Desvio padrão", "Ensaios preliminares",
    ]),
    language(false, [
        "SRAT", "ESEAT", "Prüfung vom 3. März", "Stoß", "Durchschlagzeit (µs)", "Spannung (kV)",
        "Uhrzeit", "Feuchte", "Bemerkung", "Gültig", "ja", "nein", "ungültig", "gehalten",
        "Mittelwert", "Streuung", "Vorversuche",
    ]),
    language(false, [
        "SRAT", "ESEAT", "Deney raporu", "Atış", "Süre (µs)", "Gerilim (kV)", "Saat", "Nem",
        "Açıklama", "Geçerli", "evet", "hayır", "iptal", "atlama yok", "Ortalama", "Sapma",
        "Ön deneme",
    ]),
    language(false, [
        "PTS", "PDA", "Протокол испытаний", "№", "Время (мкс)", "U (кВ)", "Часы", "Влажность",
        "Примечание", "Зачёт", "да", "нет", "брак", "нет пробоя", "Среднее", "СКО", "Пробные",
    ]),
    language(false, [
        "SRAT", "ESEAT", "试验记录", "序号", "放电时间(μs)", "电压(kV)", "时刻", "湿度", "备注", "有效",
        "是", "否", "作废", "未击穿", "平均值", "标准差", "预试验",
    ]),
];

//! A waveform as COMTRADE (IEEE C37.111-1999, ASCII): a zip of its configuration, data and header
//! files.

use crate::model::{Civil, Text, Waveform, time};

pub fn write(waveform: &Waveform, name: &str, recorder: &str) -> Result<Vec<u8>, Text> {
    let header =
        vec![format!("{recorder}: {}", waveform.title.en()), waveform.caveat.en().to_owned()];
    let files =
        [("cfg", configuration(waveform, recorder)), ("dat", data(waveform)), ("hdr", header)];
    let file = |(extension, lines): (&str, Vec<String>)| {
        (format!("{name}.{extension}"), (lines.join("\r\n") + "\r\n").into_bytes())
    };
    super::zip_file::pack(&files.map(file))
}

fn sample_count(waveform: &Waveform) -> usize {
    waveform.channels.iter().map(|channel| channel.samples.len()).min().unwrap_or(0)
}

fn configuration(waveform: &Waveform, recorder: &str) -> Vec<String> {
    let stamp = |at: Civil| at.strftime("%d/%m/%Y,%H:%M:%S.%6f").to_string();
    let count = waveform.channels.len();
    let recorder = recorder.replace(|c: char| c == ',' || !(' '..='~').contains(&c), " ");
    let mut lines = vec![
        format!("Raw samples: scale undocumented,{recorder},1999"),
        format!("{count},{count}A,0D"),
    ];
    for (place, channel) in waveform.channels.iter().enumerate() {
        let number = place + 1;
        let name = channel.name;
        let phase = ["A", "B", "C"][place % 3];
        lines.push(format!("{number},{name},{phase},,raw,1,0,0,-32768,32767,1,1,S"));
    }
    let start = time::shifted(waveform.trigger, -(waveform.lead as f64) / waveform.rate());
    lines.extend([
        waveform.frequency.to_string(),
        "1".into(),
        format!("{},{}", waveform.rate(), sample_count(waveform)),
    ]);
    lines.extend([stamp(start), stamp(waveform.trigger), "ASCII".into(), "1".into()]);
    lines
}

fn data(waveform: &Waveform) -> Vec<String> {
    let line = |n: usize| {
        let samples: Vec<String> =
            waveform.channels.iter().map(|channel| channel.samples[n].to_string()).collect();
        let microseconds = (n as f64 * 1e6 / waveform.rate()).round();
        format!("{},{microseconds},{}", n + 1, samples.join(","))
    };
    (0..sample_count(waveform)).map(line).collect()
}

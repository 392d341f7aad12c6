// The warning tone (Wang et al. 2014), and the signals for someone whose eyes are closed.

const RAMP_S = 0.01; // Without it, a note begins and ends with a click.
const GAIN = 0.25;
const REST_S = 0.06;
const SOUNDS = {
  tone: { notes_hz: [1750], note_s: 0.5 },
  close_eyes: { notes_hz: [660, 440], note_s: 0.2 },
  open_eyes: { notes_hz: [440, 660], note_s: 0.2 },
  begin: { notes_hz: [550, 550, 550], note_s: 0.1 },
};

let audio = null;

/** Browsers allow sound only once the person has pressed a key. */
export function unlock() {
  audio ??= new AudioContext({ latencyHint: "interactive" });
  audio.resume();
}

export function play(name) {
  const { notes_hz, note_s } = SOUNDS[name];
  notes_hz.forEach((frequency, i) => {
    const start_s = audio.currentTime + i * (note_s + REST_S);
    const oscillator = new OscillatorNode(audio, { frequency });
    const envelope = new GainNode(audio, { gain: 0 });
    envelope.gain
      .setValueAtTime(0, start_s)
      .linearRampToValueAtTime(GAIN, start_s + RAMP_S)
      .setValueAtTime(GAIN, start_s + note_s - RAMP_S)
      .linearRampToValueAtTime(0, start_s + note_s);
    oscillator.connect(envelope).connect(audio.destination);
    oscillator.start(start_s);
    oscillator.stop(start_s + note_s);
  });
}

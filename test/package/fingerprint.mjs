// Runs in every host. JSON spells a double exactly, so equal text means equal bits.
const plain = (_, value) => (ArrayBuffer.isView(value) ? [...value] : value);
const orCode = (promise) => promise.catch(({ code, message }) => code ?? message);

/** All that a model says of these rows. */
export async function fingerprint(loadModel, { model: base64, rows }) {
  const whole = await loadModel(Uint8Array.fromBase64?.(base64) ?? decode(base64));
  const options = { onWarning() {} };
  const said = [];
  for (const model of whole.models ? Object.values(whole.models) : [whole]) {
    const isRegression = model.task === 'regression';
    said.push(
      await (isRegression ? model.predict(rows, options) : model.predictProba(rows, options)),
      await orCode(model[isRegression ? 'predictInterval' : 'predictSet'](rows, options)),
      await orCode(model.explain(rows.slice(0, 2), options)),
      await model.predictTop(rows, { top: 1, ...options }).catch(({ code }) => code),
      model.predictRow(rows[0]),
      String(model),
    );
  }
  return JSON.stringify(said, plain);
}

function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

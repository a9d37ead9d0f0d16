// Turns a request's fields into the parts of a multipart form, for the browser and for curl alike.

/** @import {Fields, Upload} from "./types.js" */

/**
 * @param {Fields} fields
 * @returns {[string, string | Upload][]}
 */
export function parts(fields) {
  return Object.entries(fields).flatMap(([name, value]) => {
    if (Array.isArray(value)) value = value.length > 0 ? JSON.stringify(value) : "";
    if (value === undefined || value === "") return [];
    return [[name, typeof value === "object" ? value : String(value)]];
  });
}

/** @param {Fields} fields */
export function formData(fields) {
  const form = new FormData();
  for (const [name, value] of parts(fields)) form.append(name, typeof value === "string" ? value : value.file);
  return form;
}

/** @param {Fields} fields */
export function uploadBytes(fields) {
  return parts(fields).reduce((sum, [, value]) => sum + (typeof value === "string" ? 0 : value.file.size), 0);
}

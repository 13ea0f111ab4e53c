// What the server told the page about itself and its user.

/**
 * @type {{token?: string, secret?: string, user: string, is_supervisor: boolean,
 *   lease_seconds: number}}
 */
export const settings = JSON.parse(document.querySelector("#settings")?.textContent ?? "{}");

// Proposes the browser's time zone to a site that has not chosen one.

const field = document.querySelector("[name=time_zone]");
const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
if ([...field.options].some((option) => option.value === timeZone)) field.value = timeZone;

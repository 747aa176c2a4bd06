// The field under an axis of options. It takes options with commas, or two with "to", between them.

class OptionField extends LimitField {
  show() {
    const isLimited = selection.ranges.has(this.axis);
    this.input.value = this.input.title = isLimited ? this.words(selection.rangeOf(this.axis)) : "";
    this.relation.hidden = true;
    this.clear.hidden = !isLimited;
    this.setEdited(false);
  }

  words(range) {
    if (range.places) return range.places.map((place) => this.axis.options[place]).join(", ");
    const [first, last] = this.axis.optionsIn(range).map((place) => this.axis.options[place]);
    return first === last ? first : `${first} to ${last}`;
  }

  // An option may be typed in any letter case, and cut short while no other begins alike.
  placeOf(text) {
    const { options } = this.axis;
    const lower = options.map((option) => option.toLowerCase());
    const begun = lower.filter((option) => option.startsWith(text.toLowerCase()));
    if (options.includes(text)) return options.indexOf(text);
    return lower.indexOf(begun.length === 1 ? begun[0] : text.toLowerCase());
  }

  rangeIn(text) {
    const parts = this.placeOf(text) >= 0 ? [text] : text.split(/\s*[,;]\s*|\s+(?:or|and)\s+/i).filter(Boolean);
    const places = new Set(parts.flatMap((part) => this.placesIn(part)));
    return places.size === 0 || places.has(-1) ? null : this.axis.rangeOfPlaces([...places].sort((a, b) => a - b));
  }

  placesIn(text) {
    const ends = (this.placeOf(text) >= 0 ? [text] : text.split(/\s+to\s+/i)).map((part) => this.placeOf(part));
    if (ends.length > 2 || ends.includes(-1)) return [-1];
    const [first, last] = extent(ends);
    return [...this.axis.options.keys()].slice(first, last + 1);
  }

  examples() {
    return `one or several of ${this.axis.options.join(", ")}`;
  }

  nudge(direction) {
    const [first, last] = this.axis.optionsIn(selection.rangeOf(this.axis));
    const [start, end] = direction > 0 ? [first, last] : [last, first];
    const next = selection.ranges.has(this.axis) ? end + direction : start;
    const place = clamp(next, 0, this.axis.options.length - 1);
    this.set(this.axis.rangeOfOptions(place, place));
  }
}

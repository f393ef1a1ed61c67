namespace Gradless;

/// <summary>Makes a method's values, in the user's sign, from a function's raw outputs. Several threads may call it at once.</summary>
internal delegate void OutputMap(ReadOnlySpan<double> x, ReadOnlySpan<double> raw, Span<double> values);

/// <summary>
/// Says that the function gives raw outputs, from which a cheap map makes the method's values. The journal keeps the raw ones,
/// so its records serve any other map too. An output that is NaN fails an evaluation only if it makes a value NaN.
/// </summary>
/// <param name="Count">How many numbers the function gives.</param>
/// <param name="Map">The map. It is not called if every output failed.</param>
internal sealed record RawOutputs(int Count, OutputMap Map)
{
    /// <summary>The outputs' names. A journal with names serves any goal.</summary>
    public OutputLayout? Layout { get; init; }
}

namespace Gradless;

/// <summary>A function that is known by its values alone.</summary>
/// <param name="x">The point. It is valid only during the call.</param>
/// <returns>The value. NaN or an infinity is a failed evaluation, which a run survives.</returns>
public delegate double Objective(ReadOnlySpan<double> x);

/// <summary>A function with several outputs, which one call gives together.</summary>
/// <param name="x">The point. It is valid only during the call.</param>
/// <param name="values">Receives the outputs. One that is left unwritten, NaN or infinite has failed.</param>
public delegate void VectorObjective(ReadOnlySpan<double> x, Span<double> values);

using Gradless.Cli.Processes;

namespace Gradless.Cli.Programs;

/// <summary>What one attempt to evaluate gave: a finite value, or a failure.</summary>
/// <param name="Value">The value, or NaN.</param>
/// <param name="Failure">Why there is no value.</param>
internal readonly record struct Outcome(double Value, Failure? Failure = null)
{
    public static Outcome Failed(Failure failure) => new(double.NaN, failure);

    public static Outcome Failed(string cause) => Failed(new Failure(cause));
}

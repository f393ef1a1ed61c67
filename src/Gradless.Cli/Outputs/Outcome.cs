using Gradless.Cli.Processes;

namespace Gradless.Cli.Outputs;

/// <summary>What one attempt to evaluate gave: its outputs, or a failure.</summary>
/// <param name="Raw">The outputs' numbers, as the <see cref="RawLayout"/> has them; none after a failure.</param>
/// <param name="Failure">Why there are no outputs.</param>
internal readonly record struct Outcome(double[] Raw, Failure? Failure = null)
{
    /// <summary>The attempt's own folder, if that is still there.</summary>
    public string? Folder { get; init; }

    public static Outcome Failed(Failure failure) => new([], failure);

    public static Outcome Failed(string cause) => Failed(new Failure(cause));
}

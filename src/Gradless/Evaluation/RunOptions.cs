using System.Collections.Immutable;

namespace Gradless;

/// <summary>
/// The options that minimising and differentiating share. They are checked when a run starts, before its first evaluation.
/// </summary>
public abstract record RunOptions
{
    private protected RunOptions()
    {
    }

    /// <summary>The most calls of the function, those recorded in <see cref="Journal"/> included. It is never exceeded.</summary>
    public int? MaxEvaluations { get; init; }

    /// <summary>The most calls in progress at once; 1 by default. It changes how long a run takes, never its points.</summary>
    public int MaxParallelism { get; init; } = 1;

    /// <summary>
    /// A lower bound for each variable, or negative infinity where it has none. No point outside the bounds is evaluated.
    /// </summary>
    public IReadOnlyList<double>? Lower { get; init => field = Snapshot(value); }

    /// <summary>An upper bound for each variable, or positive infinity where it has none. Equal bounds fix a variable.</summary>
    public IReadOnlyList<double>? Upper { get; init => field = Snapshot(value); }

    /// <summary>The standard deviation of the noise in the function's values, in their units. By default it is measured.</summary>
    public double? Noise { get; init; }

    /// <summary>
    /// Records each evaluation as it finishes, and answers from earlier records, so that the same call resumes a broken run.
    /// </summary>
    public Journal? Journal { get; init; }

    /// <summary>Set if the function gives raw outputs, and not the method's values.</summary>
    internal RawOutputs? Raw { get; init; }

    /// <summary>Set if the function sees its variables rounded. It must round no point out of the bounds.</summary>
    internal Grid? Grid { get; init; }

    private protected static IReadOnlyList<T>? Snapshot<T>(IReadOnlyList<T>? values) => values?.ToImmutableArray();

    /// <summary>Checks the shared options, and that the point lies inside the bounds, which it returns.</summary>
    internal Box CheckShared(double[] point, string pointName)
    {
        Require.AtLeastOne(MaxEvaluations, nameof(MaxEvaluations));
        Require.AtLeastOne(MaxParallelism, nameof(MaxParallelism));
        Require.FiniteAndNotNegative(Noise, nameof(Noise));
        return Box.Around(point, pointName, Lower, Upper);
    }
}

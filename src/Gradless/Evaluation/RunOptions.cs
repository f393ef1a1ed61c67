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

    /// <summary>The variables, if the caller describes each as a whole. They then give the bounds and the grid.</summary>
    internal IReadOnlyList<Variable>? Variables
    {
        get;
        init
        {
            field = Snapshot(value);
            Lower = field?.Select(variable => variable.Lower).ToArray();
            Upper = field?.Select(variable => variable.Upper).ToArray();
            Grid = Grid.Of(field ?? []);
        }
    }

    /// <summary>No evaluation starts after this long.</summary>
    internal TimeSpan? TimeLimit { get; init; }

    /// <summary>Evaluations that the run is given, with what the function gave as a journal keeps it.</summary>
    internal IReadOnlyList<RecordedEvaluation>? KnownEvaluations { get; init; }

    /// <summary>Set if the run began before its outputs were known.</summary>
    internal Opening? Opening { get; init; }

    /// <summary>Hears of every evaluation: those of a journal as the run is set up, and the others as they finish.</summary>
    internal EvaluationListener? Listener { get; init; }

    internal virtual Goal Goal => Goal.Explore;

    private protected static IReadOnlyList<T>? Snapshot<T>(IReadOnlyList<T>? values) => values?.ToImmutableArray();

    /// <summary>Checks all that can be checked while the outputs are unknown, so that no mistake waits for an evaluation.</summary>
    /// <returns>A plan that is right in all but its outputs.</returns>
    internal virtual RunPlan Outline(double[] start, bool isConstrained) => PlanFor(start, outputs: 1);

    /// <summary>The plan of a run that ranks nothing.</summary>
    internal RunPlan PlanFor(double[] start, int outputs) =>
        new(Goal, start, CheckShared(start, nameof(start)), MaxEvaluations ?? int.MaxValue, this) { Outputs = outputs };

    /// <summary>The user's word on the size of a variable that is not described as a whole.</summary>
    internal virtual double? TypicalSizeOf(int variable) => null;

    /// <summary>Checks the shared options, and that the point lies inside the bounds, which it returns.</summary>
    internal Box CheckShared(double[] point, string pointName)
    {
        Require.AtLeastOne(MaxEvaluations, nameof(MaxEvaluations));
        Require.AtLeastOne(MaxParallelism, nameof(MaxParallelism));
        Require.FiniteAndNotNegative(Noise, nameof(Noise));
        return Box.Around(point, pointName, Lower, Upper);
    }
}

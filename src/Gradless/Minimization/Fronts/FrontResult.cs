using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>One point of a front. It was evaluated, and meets every constraint.</summary>
public sealed class FrontPoint
{
    internal FrontPoint(ImmutableArray<double> point, ImmutableArray<double> values, ImmutableArray<double> constrainedValues) =>
        (Point, Values, ConstrainedValues) = (point, values, constrainedValues);

    /// <summary>The variables.</summary>
    public ImmutableArray<double> Point { get; }

    /// <summary>The objectives, in their order and their own signs.</summary>
    public ImmutableArray<double> Values { get; }

    /// <summary>One value for each limit, and then one for each constraint on the variables alone.</summary>
    public ImmutableArray<double> ConstrainedValues { get; }

    /// <summary>What the function gave, if it gives raw outputs.</summary>
    internal double[]? RawOutputs { get; init; }

    /// <summary>The objectives and the variables.</summary>
    public override string ToString() => $"{Listed(Values)} at {Listed(Point)}";

    private static string Listed(ImmutableArray<double> numbers) =>
        $"({string.Join(", ", numbers.Select(number => FormattableString.Invariant($"{number:G6}")))})";
}

/// <summary>The front of a trade-off, however the run ended, and why it did.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class FrontResult
{
    internal FrontResult(MinimizeResult run) => Run = run;

    /// <summary>
    /// The feasible evaluations that no other beats or equals in every objective, in rising order of the first.
    /// It is empty if none was feasible, and has one point if the objectives do not conflict.
    /// </summary>
    public ImmutableArray<FrontPoint> Front { get; internal init; } = [];

    /// <summary>
    /// The point with the least sum of the objectives, each scaled from 0 at its best on the front to 1 at its worst.
    /// It is null if the front does not bulge towards the best values, so that no point is a natural compromise.
    /// </summary>
    public FrontPoint? Knee { get; internal init; }

    /// <summary>The share of the front's hypervolume that more points nearby are expected to add; NaN if the run was cut short.</summary>
    public double Remaining { get; internal init; } = double.NaN;

    /// <summary>Why the run ended.</summary>
    public MinimizeStatus Status => Run.Status;

    /// <summary>Whether the front is complete to the resolution. It is a local front: a better one may lie elsewhere.</summary>
    public bool Converged => Run.Converged;

    /// <summary>The reason in a sentence, with its figures. It is for people, and its wording may change.</summary>
    public string Message => Run.Message;

    /// <inheritdoc cref="MinimizeResult.Exception"/>
    [JsonIgnore]
    public Exception? Exception => Run.Exception;

    /// <inheritdoc cref="MinimizeResult.Evaluations"/>
    public int Evaluations => Run.Evaluations;

    /// <inheritdoc cref="MinimizeResult.FailedEvaluations"/>
    public int FailedEvaluations => Run.FailedEvaluations;

    /// <summary>
    /// The run as the gateway saw it. Its point means something only if none is feasible: it is then the nearest to that.
    /// </summary>
    internal MinimizeResult Run { get; }

    /// <summary>The message, the number of points and the cost.</summary>
    public override string ToString() => FormattableString.Invariant($"{Message} {Front.Length} points after {Evaluations} evaluations.");
}

namespace Gradless;

/// <summary>
/// How to minimise. The defaults suit most functions, whatever their units.
/// Unless <see cref="RunOptions.MaxEvaluations"/> is set, a run in n variables may take 1000(n + 1) evaluations.
/// </summary>
public sealed record MinimizeOptions : RunOptions
{
    private const long DefaultEvaluationsPerVariable = 1000;

    /// <summary>The method; <see cref="Method.Adaptive"/> by default.</summary>
    public Method Method { get; init; }

    /// <summary>The frame's directions for <see cref="Method.FrameConjugateGradient"/>. The adaptive method finds its own.</summary>
    public Basis Basis { get; init; }

    /// <summary>Seeks the highest value. Results and <see cref="Target"/> keep the function's own sign.</summary>
    public bool Maximize { get; init; }

    /// <summary>For each variable, the size of a large change in it. By default the start's size is the first guess.</summary>
    public IReadOnlyList<double>? TypicalSizes { get; init => field = Snapshot(value); }

    /// <summary>Converge once the decrease still to be had is at most this, in the function's units. By default the test needs no units.</summary>
    public double? ValueTolerance { get; init; }

    /// <summary>Converge once the step to the minimum changes no variable by more than this share of its size.</summary>
    public double? PointTolerance { get; init; }

    /// <summary>Stop as soon as a batch holds a value that is this good.</summary>
    public double? Target { get; init; }

    /// <summary>Start no evaluation after this long. Those in progress finish, and are kept.</summary>
    public TimeSpan? MaxTime { get; init; }

    /// <summary>
    /// How many evaluations cost no more time than one: usually the number of workers. The adaptive method fills its batches
    /// to a multiple of it, which takes more evaluations and fewer rounds. By default it is the journal's, or else 1.
    /// </summary>
    public int? BatchSize { get; init; }

    /// <summary>Sees the run after each iteration, and can stop it.</summary>
    public Func<MinimizeResult, ObserverDecision>? Observer { get; init; }

    internal RunPlan Check(IReadOnlyList<double> start)
    {
        double[] point = Require.Point(start);
        Box box = CheckShared(point, nameof(start));
        Require.Defined(Method, nameof(Method));
        Require.Defined(Basis, nameof(Basis));
        Require.FiniteAndNotNegative(ValueTolerance, nameof(ValueTolerance));
        Require.FiniteAndNotNegative(PointTolerance, nameof(PointTolerance));
        Require.That(double.IsFinite(Target ?? 0), nameof(Target), Target, "it must be finite");
        Require.That(MaxTime is not { Ticks: <= 0 }, nameof(MaxTime), MaxTime, "it must be positive");
        Require.AtLeastOne(BatchSize, nameof(BatchSize));
        CheckTypicalSizes(point.Length);
        CheckThatMethodTakesOptions(box);
        int budget = MaxEvaluations ?? (int)Math.Min(int.MaxValue, DefaultEvaluationsPerVariable * (point.Length + 1));
        return new RunPlan(Maximize ? Goal.Maximize : Goal.Minimize, point, box, budget, this)
        {
            BatchSize = BatchSize ?? Journal?.Recorded?.BatchSize ?? 1,
            MaxTime = MaxTime,
        };
    }

    private void CheckTypicalSizes(int dimension)
    {
        Require.OneForEachVariable(TypicalSizes, dimension, nameof(TypicalSizes));
        for (int i = 0; i < TypicalSizes?.Count; i++)
        {
            if (TypicalSizes[i] is not (> 0 and <= double.MaxValue))
            {
                throw Require.Broken($"{nameof(TypicalSizes)}[{i}]", TypicalSizes[i], "it must be positive and finite");
            }
        }
    }

    /// <summary>An option that the method would ignore is refused, so that nobody relies on it.</summary>
    private void CheckThatMethodTakesOptions(Box box)
    {
        if (Method == Method.Adaptive)
        {
            Require.That(Basis == Basis.Coordinate, nameof(Basis), Basis, "only Method.FrameConjugateGradient takes a basis");
            return;
        }

        Require.That(!box.HasBounds, nameof(Method), Method, "only Method.Adaptive takes bounds (Lower and Upper)");
        Require.That(TypicalSizes is null, nameof(Method), Method, "only Method.Adaptive takes TypicalSizes");
        Require.That(Noise is null, nameof(Method), Method, "only Method.Adaptive takes Noise");
        Require.That(ValueTolerance is null && PointTolerance is null, nameof(Method), Method, "only Method.Adaptive takes tolerances");
    }
}

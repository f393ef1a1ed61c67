namespace Gradless;

internal enum OfferKind
{
    /// <summary>The models' best point for a task.</summary>
    Step,

    /// <summary>A move of one variable, whose slope is in doubt.</summary>
    Probe,

    /// <summary>A point that would add to the front if the models were as wrong as they may be.</summary>
    Gamble,
}

/// <summary>A point that is worth evaluating.</summary>
/// <param name="Kind">Why.</param>
/// <param name="Point">Where.</param>
/// <param name="Worth">The hypervolume that it may add, or lead to.</param>
internal sealed record Offer(OfferKind Kind, double[] Point, double Worth)
{
    /// <summary>The step's length, in sizes.</summary>
    public double Length { get; init; }

    /// <summary>What a step is expected to add, before any discount.</summary>
    public double Promise { get; init; }
}

/// <summary>How a task has fared.</summary>
/// <param name="Radius">How far an end or a station may move, in sizes.</param>
internal sealed record Attempts(double Radius)
{
    /// <summary>The evaluations in a row that added much less than they promised.</summary>
    public int Misses { get; init; }

    /// <summary>Those of them that failed, with no success between.</summary>
    public int Failures { get; init; }

    /// <summary>All its misses, in a row or not.</summary>
    public int AllMisses { get; init; }

    public int Gambles { get; init; }

    public int Probes { get; init; }

    /// <summary>The last step's result if it broke a constraint, with the reach of the step back inside, and the steps so far.</summary>
    public (Sample Sample, double Radius, int Count)? Outside { get; init; }
}

/// <summary>How far the models are trusted all along the front.</summary>
/// <param name="Caution">Steps keep inside the constraints by this many deviations of the models' errors.</param>
/// <param name="Room">The first radius of a station, and the least of a gap, in sizes.</param>
internal sealed record Trust(double Caution = 1, double Room = 0.2)
{
    /// <summary>Caution doubles when a step lands outside, and otherwise falls by this factor: one step in eight then does.</summary>
    private const double CautionFall = 0.9, LeastCaution = 0.2, MostCaution = 8;

    private const double LeastRoom = 0.2, MostRoom = 2;

    /// <summary>The room doubles after a step that fills half of it, and gains what it promised within this share.</summary>
    private const double Exact = 0.05;

    /// <param name="step">A step that was evaluated.</param>
    /// <param name="gain">What it added; NaN if it breaks a constraint.</param>
    public Trust After(Offer step, double gain) => new(
        Math.Clamp(Caution * (double.IsNaN(gain) ? 2 : CautionFall), LeastCaution, MostCaution),
        Math.Clamp(
            Math.Abs((gain / step.Promise) - 1) < Exact ? Math.Max(Room, 2 * step.Length) : gain > step.Promise / 2 ? Room : Room / 2,
            LeastRoom,
            MostRoom));
}

/// <summary>A place where the front may be improved.</summary>
internal abstract record FrontTask
{
    /// <summary>The lowest value of one objective.</summary>
    public sealed record End(int Objective) : FrontTask;

    /// <summary>The room between neighbouring points.</summary>
    public sealed record Gap(Zone Zone) : FrontTask;

    /// <summary>One of a few points along the front at which the slopes across it are checked.</summary>
    public sealed record Station(Design Design) : FrontTask;

    /// <summary>A point that was found on poorer models than those of today, which may show one that beats it.</summary>
    public sealed record Revisit(Design Design) : FrontTask;
}

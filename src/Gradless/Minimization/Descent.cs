namespace Gradless;

/// <summary>How a run ended, and the sentence that says why.</summary>
internal sealed record Verdict(MinimizeStatus Status, string Message)
{
    public static Verdict Of(MinimizeStatus status, FormattableString message) => new(status, FormattableString.Invariant(message));
}

/// <summary>
/// A method of minimising. It supplies its steps and its own stopping test. Limits, the target
/// and the observer belong to <see cref="MinimizeRun"/>, which may abandon the steps at any yield.
/// </summary>
internal abstract class Descent
{
    /// <summary>Set when <see cref="Steps"/> ends.</summary>
    public Verdict? Verdict { get; protected set; }

    public int Iterations { get; protected set; }

    public virtual double Noise => double.NaN;

    public virtual double Radius => double.NaN;

    public virtual int QuasiMinimalFrames => 0;

    /// <summary>Yields the points to evaluate, from a start whose value is finite.</summary>
    public abstract IEnumerable<PointSet> Steps();

    /// <summary>Writes what is known of the derivatives, and leaves the rest as it is.</summary>
    public abstract void WriteDerivatives(Span<double> gradient, Span<double> diagonal);
}

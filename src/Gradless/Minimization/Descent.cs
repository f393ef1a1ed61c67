namespace Gradless;

/// <summary>Writes what is known of the derivatives, and leaves the rest as it is.</summary>
internal delegate void DerivativeWriter(Span<double> gradient, Span<double> diagonal);

/// <summary>A minimum that a global search found, and how many of its descents led there.</summary>
internal sealed record LocalMinimum(Sample Sample, int Found);

/// <summary>
/// A method of minimising. It supplies its steps and its own stopping test. Limits, the target
/// and the observer belong to the run, which may abandon the steps at any yield.
/// </summary>
internal abstract class Descent
{
    /// <summary>Set when <see cref="Steps"/> ends.</summary>
    public Verdict? Verdict { get; protected set; }

    public int Iterations { get; protected set; }

    public virtual double Noise => double.NaN;

    public virtual double Radius => double.NaN;

    public virtual int QuasiMinimalFrames => 0;

    /// <summary>
    /// The point to return, if it is not simply the best that was evaluated: under noise, the best estimate of the minimum and of its
    /// values.
    /// </summary>
    public virtual Sample? Estimate => null;

    /// <summary>
    /// For each limit, and then each limit on the variables alone: the change in the minimum for a unit rise in the limit.
    /// It is 0 where the limit does not bind. Null until it is known.
    /// </summary>
    public virtual double[]? Multipliers => null;

    /// <summary>Each variable's size, as the method has come to see it; null if it keeps none.</summary>
    public virtual double[]? LearntSizes => null;

    /// <summary>The standard deviation of each value's noise, if it had to be measured.</summary>
    public virtual double[]? NoiseLevels => null;

    /// <summary>The distinct minima, best first, if the method seeks several.</summary>
    public virtual IReadOnlyList<LocalMinimum>? Minima => null;

    /// <summary>Yields the points to evaluate, from a start whose value is finite.</summary>
    public abstract IEnumerable<PointSet> Steps();

    /// <summary>Writes what is known of the derivatives, and leaves the rest as it is.</summary>
    public abstract void WriteDerivatives(Span<double> gradient, Span<double> diagonal);

    /// <summary>Where <see cref="WriteDerivatives"/> is costly: a way to do it later, from a copy of the present state.</summary>
    public virtual DerivativeWriter? DeferDerivatives() => null;
}

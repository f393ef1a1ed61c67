namespace Gradless;

/// <summary>What the model predicts along its search direction.</summary>
/// <param name="Slope">The slope at the iterate.</param>
/// <param name="PredictedReduction">The decrease expected of the unit step.</param>
/// <param name="Longest">The longest step that the bounds allow.</param>
internal readonly record struct SearchDirection(double Slope, double PredictedReduction, double Longest);

/// <summary>
/// The model f(x + Zu) ≈ f(x) + gᵀu + ½uᵀBu, with directions Z scaled so that the curvature along each is about 1.
/// A length in u is then the square root of a change in value, whatever the variables' units.
/// </summary>
internal abstract class BfgsModel(Iterate iterate)
{
    /// <summary>The cubic correction divides by sᵀy, so it needs that to be this many times the noise.</summary>
    private const double LeastCubicSignal = 100;

    /// <summary>The range of that correction: beyond it, a cubic does not describe the function along the step.</summary>
    private const double LeastCubicFactor = 0.2, MostCubicFactor = 4;

    private readonly double[] end = new double[iterate.Dimension];

    /// <summary>The decrease over a recorded step that is still to be learnt from; otherwise NaN.</summary>
    private double decrease = double.NaN;

    public abstract Directions Directions { get; }

    /// <summary>g, the slopes along the directions.</summary>
    public double[] Gradient { get; } = new double[iterate.Dimension];

    /// <summary>s, the step that was last taken, in u.</summary>
    public double[] LastStep { get; } = new double[iterate.Dimension];

    /// <summary>d = Zu, the unit step that was last proposed, in the variables.</summary>
    public double[] Direction { get; } = new double[iterate.Dimension];

    /// <summary>‖u‖.</summary>
    public double DirectionLength => Vectors.Norm(Step);

    /// <summary>How often the model needs a two-sided frame even while steps succeed.</summary>
    public virtual int FramesBetweenCurvatures => int.MaxValue;

    protected bool HasStep => !double.IsNaN(decrease);

    protected Iterate Iterate => iterate;

    /// <summary>u.</summary>
    protected double[] Step { get; } = new double[iterate.Dimension];

    protected double[] GradientBefore { get; } = new double[iterate.Dimension];

    /// <summary>Forgets all, and starts from the axes with these lengths.</summary>
    public abstract void Reset(ReadOnlySpan<double> lengths);

    /// <summary>Makes sure that a frame of this radius has room on at least one side of every direction.</summary>
    public virtual void MakeRoom(double radius)
    {
    }

    /// <summary>Sets <see cref="Direction"/> to the step to the model's minimum inside the bounds.</summary>
    public abstract SearchDirection Propose();

    /// <summary>Proposes one direction alone, on the side where it falls or has room.</summary>
    public SearchDirection ProposeAlong(int j)
    {
        double sign = Gradient[j] > 0 ? -1 : 1;
        Array.Clear(Step);
        Step[j] = Directions.Room(j, sign) > 0 ? sign : -sign;
        Directions.Combine(Step, Direction);
        return new SearchDirection(Step[j] * Gradient[j], 0.5, Directions.Room(j, Step[j]));
    }

    /// <summary>Writes the point that a step along <see cref="Direction"/> reaches.</summary>
    public virtual void WriteStep(double length, Span<double> point) => iterate.WriteMoved(point, length, Direction);

    /// <summary>Makes the next steps straight, whatever the last ones suggest.</summary>
    public virtual void Straighten()
    {
    }

    /// <summary>Notes a step along <see cref="Direction"/> to learn from, and returns its end, where the iterate must go next.</summary>
    public ReadOnlySpan<double> RecordStep(double length, double value)
    {
        WriteStep(length, end);
        Step.CopyTo(LastStep, 0);
        Vectors.Scale(LastStep, length);
        FollowStep(length, end);
        Gradient.CopyTo(GradientBefore, 0);
        decrease = iterate.Value - value;
        return end;
    }

    public void DropStep() => decrease = double.NaN;

    /// <summary>Learns from the new <see cref="Gradient"/>, and from the recorded step if there is one.</summary>
    /// <param name="curvatures">The curvature along each direction, positive, or NaN where it was not measured.</param>
    /// <param name="noise">The noise in a value.</param>
    public void Learn(ReadOnlySpan<double> curvatures, double noise)
    {
        Update(curvatures, HasStep, noise);
        DropStep();
    }

    /// <summary>A way to write the gradient and the Hessian's diagonal in the variables, from a copy of the model as it is now.</summary>
    public abstract DerivativeWriter Derivatives();

    /// <summary>Allows for any bend in a step, before the iterate moves to its end.</summary>
    protected abstract void FollowStep(double length, ReadOnlySpan<double> end);

    protected abstract void Update(ReadOnlySpan<double> curvatures, bool hasStep, double noise);

    /// <summary>
    /// Writes y, the change in the gradient over the step. That gives the mean curvature, but the next step needs the curvature at the
    /// end. So y is scaled by 1 + (6Δf + 3(g + g′)ᵀs)/sᵀy, to suit the cubic through both values and slopes (Zhang, Deng and Chen, 1999).
    /// </summary>
    protected void WriteGradientChange(Span<double> change, double noise)
    {
        Vectors.Combine(change, Gradient, -1, GradientBefore);
        double before = Vectors.Dot(GradientBefore, LastStep), after = Vectors.Dot(Gradient, LastStep);
        if (after - before > LeastCubicSignal * noise)
        {
            double factor = 1 + (((6 * decrease) + (3 * (before + after))) / (after - before));
            Vectors.Scale(change, Math.Clamp(factor, LeastCubicFactor, MostCubicFactor));
        }
    }
}

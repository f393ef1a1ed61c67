namespace Gradless;

/// <summary>
/// How the objective's terms rᵢ make the one number that is minimised. Each is a smooth part Σ ρ(rᵢ), with kinks where a term is zero
/// or where terms tie for the largest. A method needs to know no more of a loss than these members say.
/// </summary>
internal abstract class LossFunction
{
    public static LossFunction Single { get; } = new SingleLoss();

    /// <summary>Always zero, for a descent on the constraints' violation alone.</summary>
    public static LossFunction None { get; } = new NoLoss();

    /// <summary>Whether the terms are residuals, so that the loss is 0 at best.</summary>
    public virtual bool HasResiduals => true;

    /// <summary>Whether ρ is r² near 0, so that the Gauss–Newton matrix holds most of the curvature.</summary>
    public virtual bool IsQuadratic => false;

    /// <summary>By how much the slope jumps where a term passes zero.</summary>
    public virtual double Kink => 0;

    /// <summary>If the loss is the largest of ±rᵢ, the signs that count; otherwise none.</summary>
    public virtual ReadOnlySpan<int> LevelSigns => [];

    /// <param name="aggregate">The kind of loss.</param>
    /// <param name="threshold">Huber's k. Until it is known, that loss is Σ |rᵢ|.</param>
    public static LossFunction For(Aggregate aggregate, double threshold = double.NaN) => aggregate switch
    {
        Aggregate.Single => Single,
        Aggregate.Squares => new SquaresLoss(),
        Aggregate.Huber when !double.IsNaN(threshold) => new HuberLoss(threshold),
        Aggregate.Huber or Aggregate.Absolute => new AbsoluteLoss(),
        _ => new LargestLoss(isTwoSided: aggregate == Aggregate.LargestAbsolute),
    };

    /// <summary>The loss; NaN if a term failed.</summary>
    public abstract double Of(ReadOnlySpan<double> terms);

    /// <summary>ρ′(r).</summary>
    public virtual double Slope(double term) => 0;

    /// <summary>The curvature of a parabola that touches ρ at r and lies above it: the weight of a term in the Gauss–Newton matrix.</summary>
    public virtual double Curvature(double term) => 0;

    private sealed class SingleLoss : LossFunction
    {
        public override bool HasResiduals => false;

        public override double Of(ReadOnlySpan<double> terms) => terms[0];

        public override double Slope(double term) => 1;
    }

    private sealed class NoLoss : LossFunction
    {
        public override bool HasResiduals => false;

        public override double Of(ReadOnlySpan<double> terms) => 0;
    }

    private sealed class SquaresLoss : LossFunction
    {
        public override bool IsQuadratic => true;

        public override double Of(ReadOnlySpan<double> terms) => Vectors.Dot(terms, terms);

        public override double Slope(double term) => 2 * term;

        public override double Curvature(double term) => 2;
    }

    /// <summary>ρ = r² where |r| ≤ k, and k(2|r| − k) beyond.</summary>
    private sealed class HuberLoss(double k) : LossFunction
    {
        public override bool IsQuadratic => true;

        public override double Of(ReadOnlySpan<double> terms)
        {
            double sum = 0;
            foreach (double term in terms)
            {
                double size = Math.Abs(term);
                sum += size <= k ? size * size : k * ((2 * size) - k);
            }

            return sum;
        }

        public override double Slope(double term) => 2 * (term > k ? k : term < -k ? -k : term);

        public override double Curvature(double term) => Math.Abs(term) > k ? 2 * k / Math.Abs(term) : 2;
    }

    private sealed class AbsoluteLoss : LossFunction
    {
        public override double Kink => 2;

        public override double Of(ReadOnlySpan<double> terms)
        {
            double sum = 0;
            foreach (double term in terms)
            {
                sum += Math.Abs(term);
            }

            return sum;
        }

        public override double Slope(double term) => term < 0 ? -1 : 1;
    }

    private sealed class LargestLoss(bool isTwoSided) : LossFunction
    {
        public override bool HasResiduals => isTwoSided;

        public override ReadOnlySpan<int> LevelSigns => isTwoSided ? [1, -1] : [1];

        public override double Of(ReadOnlySpan<double> terms)
        {
            double largest = double.NegativeInfinity;
            foreach (double term in terms)
            {
                largest = Math.Max(largest, isTwoSided ? Math.Abs(term) : term);
            }

            return largest;
        }
    }
}

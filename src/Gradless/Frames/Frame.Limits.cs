namespace Gradless;

// How far a frame reaches, and how wrong it can be.
public readonly partial struct Frame
{
    /// <summary>A bound on the Euclidean length of the gradient's error, for exact values.</summary>
    /// <param name="lipschitzConstant">
    /// The Lipschitz constant of the Hessian for the quadratic model, or of the gradient for the linear model.
    /// </param>
    public double GradientErrorBound(double lipschitzConstant)
    {
        bool isValid = lipschitzConstant is >= 0 and <= double.MaxValue;
        Require.InRange(isValid, nameof(lipschitzConstant), lipschitzConstant, "it must be finite and not negative");
        double n = Dimension;
        double kappa = Basis switch
        {
            Basis.Regular => n,

            // The last direction has length √n, which the paper's κ = √(n + 1) overlooks.
            Basis.CoordinateMinimal => Math.Sqrt(n + (Model == Model.Quadratic ? n * n * n : n * n)),
            _ => Math.Sqrt(n),
        };

        // The remainders at h and ηh enter y with weights η² and 1 over η(η − 1). The factor is 1 at η = −1.
        double sides = Math.Abs(Ratio) * (1 + Math.Abs(Ratio)) / Math.Abs(Ratio - 1);
        return kappa * lipschitzConstant * (Model == Model.Quadratic ? sides * Step * Step / 6 : Math.Abs(Step) / 2);
    }

    /// <summary>
    /// Bounds on any one component's error, if each value may be wrong by <paramref name="valueError"/>. A diagonal has one only in the
    /// coordinate basis.
    /// </summary>
    internal (double Gradient, double Diagonal) ErrorBounds(double lipschitzConstant, double valueError)
    {
        double eta = Math.Abs(Ratio), h = Math.Abs(Step), gap = Math.Abs(1 - Ratio);

        // The sums of the absolute weights: of y in a component of the gradient, and of the values in y and in z.
        double spread = Basis switch { Basis.Coordinate => 1, Basis.Regular => 1 + Math.Sqrt(Dimension + 1.0), _ => 3 };
        double slopeWeights = Model == Model.Linear ? 2 : ((eta * eta) + 1 + Math.Abs((eta * eta) - 1)) / (eta * gap);
        double bendWeights = (eta + 1 + gap) / (eta * gap);
        double diagonal = (lipschitzConstant * h * (1 + (eta * eta)) / (3 * gap)) + (2 * bendWeights * valueError / (h * h));
        double gradient = GradientErrorBound(lipschitzConstant) + (spread * slopeWeights * valueError / h);
        return (gradient, Basis == Basis.Coordinate ? diagonal : double.NaN);
    }

    /// <summary>The least and the most that any point adds to a coordinate, and the smallest change that the solve relies on.</summary>
    /// <param name="withPairs">Whether the points of <see cref="WritePairPoint"/> count too.</param>
    internal (double Least, double Most, double Smallest) Offsets(bool withPairs)
    {
        double low = Math.Min(Dimension > 1 ? (withPairs ? 2 : 1) * geometry.Other : 0, Directions > Dimension ? geometry.Last : 0);
        double high = geometry.Own;
        double second = Model == Model.Quadratic ? Ratio * Step : 0;
        return (
            Math.Min(Math.Min(Step * low, Step * high), Math.Min(second * low, second * high)),
            Math.Max(Math.Max(Step * low, Step * high), Math.Max(second * low, second * high)),
            ShortestEntry * Math.Abs(Step) * (Model == Model.Quadratic ? Math.Min(1, Math.Min(Math.Abs(Ratio), Math.Abs(1 - Ratio))) : 1));
    }

    /// <summary>Whether a step is lost when it is added to this coordinate, or the two steps of a direction become one.</summary>
    internal bool VanishesAt(double coordinate)
    {
        double first = coordinate + (Step * ShortestEntry), second = coordinate + (Ratio * Step * ShortestEntry);
        return first == coordinate || (Model == Model.Quadratic && (second == coordinate || second == first));
    }

    private double ShortestEntry => IsRegular && Dimension > 1 ? -geometry.Other : 1;
}

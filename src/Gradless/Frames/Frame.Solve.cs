namespace Gradless;

// The closed forms. docs/mathematics.md derives them, with the same letters.
public readonly partial struct Frame
{
    /// <summary>
    /// Fits the model to the frame's values. With the coordinate basis a value that is not finite spoils only its
    /// own component; with the others it spoils all.
    /// </summary>
    /// <param name="centreValue">f(x). At η = −1 the quadratic model's gradient does not need it: pass NaN, and only the diagonal is NaN.</param>
    /// <param name="values">The value at each of the <see cref="Count"/> points, in their order.</param>
    /// <param name="gradient">Receives the n components of the gradient.</param>
    /// <param name="diagonal">Receives the n entries of the Hessian diagonal. The linear model has none: pass an empty span, or it is filled with NaN.</param>
    public void Solve(double centreValue, ReadOnlySpan<double> values, Span<double> gradient, Span<double> diagonal)
    {
        Require(Dimension > 0, Dimension, nameof(Dimension), "A frame must be made by its constructor.");
        RequireLength(values.Length, Count, nameof(values));
        RequireLength(gradient.Length, Dimension, nameof(gradient));
        RequireLength(diagonal.Length, Model == Model.Linear && diagonal.IsEmpty ? 0 : Dimension, nameof(diagonal));
        RequireApart(gradient, values, nameof(gradient));
        RequireApart(diagonal, values, nameof(diagonal));
        RequireApart(diagonal, gradient, nameof(diagonal));
        if (Model == Model.Linear)
        {
            SolveLinear(centreValue, values, gradient);
            diagonal.Fill(double.NaN);
        }
        else if (Ratio == -1 && !double.IsFinite(centreValue))
        {
            SolveQuadratic(0, values, gradient, diagonal);
            diagonal.Fill(double.NaN);
        }
        else
        {
            SolveQuadratic(centreValue, values, gradient, diagonal);
        }
    }

    /// <summary>Gives the whole Hessian of a function of two variables, free of bias, where <see cref="DeterminesHessian"/> is true.</summary>
    /// <param name="centreValue">f(x).</param>
    /// <param name="values">The value at each of the six points, in their order.</param>
    /// <param name="hessian">Receives the four entries, row by row.</param>
    /// <exception cref="InvalidOperationException">This frame does not determine the Hessian.</exception>
    public void SolveHessian(double centreValue, ReadOnlySpan<double> values, Span<double> hessian)
    {
        if (!DeterminesHessian)
        {
            throw new InvalidOperationException("Only the quadratic model on a minimal basis in two variables determines the whole Hessian.");
        }

        RequireLength(values.Length, Count, nameof(values));
        RequireLength(hessian.Length, 4, nameof(hessian));

        // w_j = u_jᵀHu_j: three equations for three unknowns.
        Span<double> w = stackalloc double[3];
        for (int j = 0; j < 3; j++)
        {
            w[j] = FrameKernel.Combine(values[j], values[j + 3], centreValue, Ratio).Bend * BendToCurvature;
        }

        double trace = IsRegular ? 2 * (w[0] + w[1] + w[2]) / 3 : w[0] + w[1];
        double halfGap = (w[0] - w[1]) / Math.Sqrt(3);
        hessian[0] = IsRegular ? (trace / 2) + halfGap : w[0];
        hessian[3] = IsRegular ? (trace / 2) - halfGap : w[1];
        hessian[1] = hessian[2] = IsRegular ? w[2] - (trace / 2) : (w[2] - trace) / 2;
    }

    /// <summary>A bound on the Euclidean length of the gradient's error, for exact values.</summary>
    /// <param name="lipschitzConstant">The Lipschitz constant of the Hessian for the quadratic model, or of the gradient for the linear model.</param>
    public double GradientErrorBound(double lipschitzConstant)
    {
        Require(lipschitzConstant >= 0 && double.IsFinite(lipschitzConstant), lipschitzConstant, nameof(lipschitzConstant), "The Lipschitz constant must be finite and at least 0.");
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

    private double BendToCurvature => 2 / (Ratio * (1 - Ratio) * Step * Step);

    private void SolveLinear(double centreValue, ReadOnlySpan<double> values, Span<double> gradient)
    {
        ReadOnlySpan<double> first = values[..Dimension];
        double shift = 0;
        if (Basis != Basis.Coordinate)
        {
            // With one side given twice and η = 0, the kernel's slope is −a.
            double sum = -FrameKernel.Sum(first, first, centreValue, 0).Slope;
            shift = geometry.SlopeShift(sum, Directions > Dimension ? values[Dimension] - centreValue : 0);
        }

        FrameKernel.Map(first, centreValue, new(shift, geometry.SlopeScale / Step), gradient);
    }

    private void SolveQuadratic(double centreValue, ReadOnlySpan<double> values, Span<double> gradient, Span<double> diagonal)
    {
        ReadOnlySpan<double> first = values[..Dimension], second = values.Slice(Directions, Dimension);
        double slopeShift = 0, bendShift = 0;
        if (Basis != Basis.Coordinate)
        {
            (double Slope, double Bend) sum = FrameKernel.Sum(first, second, centreValue, Ratio);
            (double Slope, double Bend) last = Directions > Dimension ? FrameKernel.Combine(values[Dimension], values[^1], centreValue, Ratio) : default;
            slopeShift = geometry.SlopeShift(sum.Slope, last.Slope);
            bendShift = geometry.BendShift(sum.Bend, last.Bend);
        }

        FrameKernel.Affine slope = new(slopeShift, geometry.SlopeScale / (Ratio * (Ratio - 1) * Step));
        FrameKernel.Spread(first, second, centreValue, Ratio, slope, new(bendShift, geometry.BendScale * BendToCurvature), gradient, diagonal);
    }
}

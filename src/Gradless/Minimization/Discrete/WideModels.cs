namespace Gradless;

/// <summary>
/// Models of every output that hold over the long steps between discrete values. Sizes, loads and component values mostly act through
/// power laws, so each output is modelled in the variables or in their logarithms, and perhaps under an <see cref="OutputWarp"/>:
/// whichever makes its samples most likely. Nothing changes after construction.
/// </summary>
internal sealed class WideModels : IStepModels
{
    /// <summary>
    /// What a warp must gain in −2 ln(likelihood). It is twice Akaike's price of a parameter, since a wrong warp is costly.
    /// </summary>
    private const double WarpPrice = 4;

    /// <summary>Where the samples can hardly tell, logarithms are the better guess.</summary>
    private const double PlainPrice = 1;

    /// <summary>A warp could explain away a single residual, so it needs this many.</summary>
    private const int LeastFreedom = 2;

    /// <summary>The distances, in sizes, over which the curvature may change. With the longer one, a model is nearly a quadratic.</summary>
    private static readonly double[] Lengths = [1, 30];

    private readonly double[] centre;
    private readonly View[] views;
    private readonly OutputWarp[] warps;

    /// <param name="centre">The outputs at a step of zero.</param>
    /// <param name="samples">Other steps, nearest first, with their outputs.</param>
    /// <param name="origins">For each coordinate, the step at which its variable is zero; NaN if it has no logarithm.</param>
    /// <param name="firstWarped">The outputs before this one are never warped.</param>
    /// <param name="noise">The deviation of the noise, in units of the outputs' curvature.</param>
    public WideModels(double[] centre, Sample[] samples, double[] origins, int firstWarped, double noise)
    {
        (this.centre, Dimension, Count) = (centre, origins.Length, samples.Length);
        warps = new OutputWarp[centre.Length];
        double[] none = Array.ConvertAll(origins, _ => double.NaN);
        views = [.. Lengths.Select(length => new View(origins, samples, noise, length))];
        views = views[0].IsPlain ? views : [.. views, .. Lengths.Select(length => new View(none, samples, noise, length))];
        double[][] warped = new double[centre.Length][];
        for (int i = 0; i < centre.Length; i++)
        {
            double[] changes = Array.ConvertAll(samples, sample => sample.Values[i] - centre[i]);
            (View view, warps[i]) = Choose(changes, mayWarp: i >= firstWarped);
            warped[i] = Array.ConvertAll(changes, warps[i].Apply);
            view.Outputs.Add(i);
        }

        views = Array.FindAll(views, view => view.Outputs.Count > 0);
        Array.ForEach(views, view => view.Fit(warped));
    }

    public int Dimension { get; }

    public int Outputs => centre.Length;

    /// <summary>The number of samples beside the centre.</summary>
    public int Count { get; }

    public void Predict(ReadOnlySpan<double> step, Span<double> values)
    {
        foreach (View view in views)
        {
            view.MoveTo(step);
            for (int k = 0; k < view.Outputs.Count; k++)
            {
                int i = view.Outputs[k];
                values[i] = centre[i] + warps[i].Invert(view.Values[k]).Change;
            }
        }
    }

    /// <summary>The deviation of each prediction's error.</summary>
    public double[] ErrorsAt(ReadOnlySpan<double> step)
    {
        double[] errors = new double[Outputs];
        foreach (View view in views)
        {
            view.MoveTo(step);
            double error = view.Models.ErrorAt(view.Step);
            for (int k = 0; k < view.Outputs.Count; k++)
            {
                errors[view.Outputs[k]] = error * view.Models.Amplitudes[k] * warps[view.Outputs[k]].Invert(view.Values[k]).Slope;
            }
        }

        return errors;
    }

    /// <remarks>With y = Y(w) and t = T(s), ∇y = Y′·T′·∇w.</remarks>
    public void Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian)
    {
        jacobian.Reset(Dimension, Outputs);
        foreach (View view in views)
        {
            view.MoveTo(step);
            Matrix warped = view.Jacobian;
            for (int k = 0; k < view.Outputs.Count; k++)
            {
                int i = view.Outputs[k];
                double slope = warps[i].Invert(view.Values[k]).Slope;
                for (int j = 0; j < Dimension; j++)
                {
                    jacobian[j, i] = slope * view.Slopes[j] * warped[j, k];
                }
            }
        }
    }

    /// <remarks>∇²y = Y′·(T′·(∇²w + b·∇w∇wᵀ)·T′ + T″·∇w).</remarks>
    public void AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian)
    {
        foreach (View view in views)
        {
            view.MoveTo(step);
            view.AddHessian(multipliers, warps, hessian);
        }
    }

    /// <summary>
    /// Compares −2 ln(restricted likelihood) = freedom · ln(misfit) + ln(determinant), with a price on the warp's parameter.
    /// </summary>
    private (View, OutputWarp) Choose(double[] changes, bool mayWarp)
    {
        int freedom = Count - Dimension;
        (double Cost, View View, OutputWarp Warp) best = (double.PositiveInfinity, views[0], default);
        foreach (View view in freedom > 0 && Vectors.MaxAbs(changes) > 0 ? views : [])
        {
            Offer(view, default, view.Models.Misfit([.. changes]), 0);
            if (mayWarp && freedom >= LeastFreedom)
            {
                (OutputWarp warp, double misfit) = OutputWarp.MostLikely(changes, values => view.Models.Misfit(values));
                Offer(view, warp, misfit, WarpPrice);
            }
        }

        return (best.View, best.Warp);

        void Offer(View view, OutputWarp warp, double misfit, double price)
        {
            double cost = (freedom * Elementary.Log(misfit)) + view.LogDeterminant + price + (view.IsPlain ? PlainPrice : 0);
            best = cost < best.Cost ? (cost, view, warp) : best;
        }
    }

    /// <summary>The models of some outputs, in coordinates t = a·ln(1 + s/a)/length, where the variable is zero at s = −a.</summary>
    private sealed class View
    {
        /// <summary>Below this share of the smallest sample, the logarithm goes on straight, so that it reaches zero and beyond.</summary>
        private const double LeastShare = 0.25;

        private readonly double[] origins, floors, bends, noises;
        private readonly double[][] steps;
        private readonly Matrix hessian = new(), jacobian = new();
        private readonly double[] latest;
        private readonly double length;
        private double[] weights = [];
        private bool hasJacobian;

        public View(double[] origins, Sample[] samples, double noise, double length)
        {
            int n = origins.Length;
            this.length = length;
            floors = [.. origins.Select((origin, j) => LeastShare * samples.Select(each => 1 - (each.Point[j] / origin)).Append(1).Min())];
            this.origins = [.. origins.Select((origin, j) => floors[j] > 0 ? origin : double.NaN)];
            (Step, Slopes, bends, noises) =
                (new double[n], new double[n], new double[n], [.. Enumerable.Repeat(noise / length / length, samples.Length + 1)]);
            latest = [.. Enumerable.Repeat(double.NaN, n)];
            steps = Array.ConvertAll(samples, sample => Transform(sample.Point).ToArray());
            Fit([]);
            LogDeterminant = Models.LogDeterminant() + (2 * n * Elementary.Log(length));
        }

        public bool IsPlain => Array.TrueForAll(origins, double.IsNaN);

        public double LogDeterminant { get; }

        public List<int> Outputs { get; } = [];

        public OutputModels Models { get; private set; } = null!;

        /// <summary>t at the latest step, and dt/ds.</summary>
        public double[] Step { get; }

        public double[] Slopes { get; }

        /// <summary>The warped changes there.</summary>
        public double[] Values { get; private set; } = [];

        /// <summary>Their derivatives by t.</summary>
        public Matrix Jacobian
        {
            get
            {
                if (!hasJacobian)
                {
                    Models.Differentiate(Step, jacobian);
                }

                hasJacobian = true;
                return jacobian;
            }
        }

        public void Fit(double[][] warped)
        {
            int n = Step.Length;
            (Models, Values, weights) = (new OutputModels(n, Outputs.Count), new double[Outputs.Count], new double[Outputs.Count]);
            hessian.Reset(n, n);
            for (int j = 0; j < n; j++)
            {
                hessian[j, j] = 1;
            }

            Sample[] near = [.. steps.Select((step, k) => new Sample(step, [.. Outputs.Select(i => warped[i][k])]))];
            Models.Fit(new(new double[n], Values), near, [.. Enumerable.Repeat(1.0, n)], hessian, noises);
        }

        /// <summary>A solver asks for values, slopes and curvature at one step in turn, so the latest step's work is kept.</summary>
        public void MoveTo(ReadOnlySpan<double> step)
        {
            if (!step.SequenceEqual(latest))
            {
                step.CopyTo(latest);
                Models.Predict(Transform(step), Values);
                hasJacobian = false;
            }
        }

        public void AddHessian(ReadOnlySpan<double> multipliers, OutputWarp[] warps, Matrix sum)
        {
            int n = Step.Length;
            Span<double> gradient = stackalloc double[n];
            hessian.Reset(n, n);
            for (int k = 0; k < Outputs.Count; k++)
            {
                (double multiplier, OutputWarp warp) = (multipliers[Outputs[k]], warps[Outputs[k]]);
                weights[k] = multiplier == 0 ? 0 : multiplier * warp.Invert(Values[k]).Slope;
                if (weights[k] * warp.B != 0)
                {
                    for (int j = 0; j < n; j++)
                    {
                        gradient[j] = Jacobian[j, k];
                    }

                    for (int j = 0; j < n; j++)
                    {
                        Vectors.AddScaled(hessian[j], weights[k] * warp.B * gradient[j], gradient);
                    }
                }
            }

            if (Vectors.MaxAbs(weights) > 0)
            {
                Models.AddHessian(Step, weights, hessian);
                for (int j = 0; j < n; j++)
                {
                    Vectors.Multiply(hessian[j], hessian[j], Slopes);
                    Vectors.AddScaled(sum[j], Slopes[j], hessian[j]);
                    sum[j, j] += bends[j] * Vectors.Dot(weights, Jacobian[j]);
                }
            }
        }

        private ReadOnlySpan<double> Transform(ReadOnlySpan<double> step)
        {
            for (int j = 0; j < step.Length; j++)
            {
                double a = -origins[j], share = step[j] / a, kept = Math.Max(share, floors[j] - 1), slope = 1 / (1 + kept);
                (Step[j], Slopes[j], bends[j]) = double.IsNaN(a)
                    ? (step[j] / length, 1 / length, 0)
                    : (a * (OutputWarp.Log1P(kept) + ((share - kept) * slope)) / length, slope / length, share == kept
                        ? -slope * slope / a / length
                        : 0);
            }

            return Step;
        }
    }
}

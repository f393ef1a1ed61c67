namespace Gradless;

/// <summary>
/// The loss of residuals that are linear in the variables, about one point. Its Hessian is H = JᵀWJ, and its gradient g = Jᵀρ′.
/// </summary>
internal sealed class GaussNewtonModel
{
    /// <summary>A step may pass its radius by this factor, which saves rounds of damping.</summary>
    private const double Overshoot = 1.25;

    /// <summary>A round usually settles every variable that it damps or holds, so few are left for the next.</summary>
    private const int MostRounds = 8;

    /// <summary>Each reweighting of a robust loss gains about half a digit of the step, for no evaluation.</summary>
    private const int Reweightings = 4;

    private readonly DescentProblem problem;
    private readonly SparseJacobian jacobian;
    private readonly Sample centre;
    private readonly double negligible;

    /// <param name="problem">Gives the loss and the bounds.</param>
    /// <param name="jacobian">J.</param>
    /// <param name="centre">The point.</param>
    /// <param name="negligible">The parts of H that may be left out, as in <see cref="SparseJacobian.Gram"/>.</param>
    public GaussNewtonModel(DescentProblem problem, SparseJacobian jacobian, Sample centre, double negligible)
    {
        (this.problem, this.jacobian, this.centre, this.negligible) = (problem, jacobian, centre, negligible);
        (Hessian, Gradient) = Weighted(centre.Values);
        Held = [.. Gradient.Select((slope, j) => slope != 0 && Target(j, -slope) == centre.Point[j])];
        Factor = new(Hessian, Held, null, problem.Checkpoint);
        Variances = Factor.InverseDiagonal();
        Newton = Factor.Solve([.. Gradient.Select(slope => -slope)]);
        Reduction = -Vectors.Dot(Gradient, Newton) / 2;
    }

    public ArrowMatrix Hessian { get; }

    public double[] Gradient { get; }

    /// <summary>The variables that the gradient presses against a bound.</summary>
    public bool[] Held { get; }

    /// <summary>The factor of H, without the variables that are held or that the others make up for.</summary>
    public ArrowCholesky Factor { get; }

    /// <summary>The diagonal of H⁻¹.</summary>
    public double[] Variances { get; }

    /// <summary>−H⁻¹g.</summary>
    public double[] Newton { get; }

    /// <summary>½gᵀH⁻¹g: the most that the model can gain within the bounds.</summary>
    public double Reduction { get; }

    /// <summary>
    /// The step within the bounds and about within a radius for each variable, and which variables their radius held back.
    /// </summary>
    public (double[] Step, bool[] IsDamped) Step(double[] radii)
    {
        (double[] Step, bool[] IsDamped) found = Damped(Hessian, Gradient, radii);
        for (int k = 0; k < Reweightings && problem.Roles.Aggregate == Aggregate.Huber; k++)
        {
            (ArrowMatrix hessian, double[] gradient) = Weighted(ResidualsAfter(found.Step));
            found = Damped(hessian, gradient, radii);
        }

        return found;
    }

    public double[] ResidualsAfter(double[] step)
    {
        double[] residuals = jacobian.Times(step);
        Vectors.AddScaled(residuals, 1, centre.Values);
        return residuals;
    }

    /// <summary>The quadratic that touches the loss where the residuals have the given values, and lies above it.</summary>
    private (ArrowMatrix Hessian, double[] Gradient) Weighted(double[] residuals)
    {
        double[] weights = Array.ConvertAll(residuals, problem.Roles.Loss.Curvature), pulls = new double[weights.Length];
        Vectors.Multiply(pulls, weights, centre.Values);
        return (jacobian.Gram(weights, negligible, problem.Checkpoint), jacobian.TransposeTimes(pulls));
    }

    /// <summary>
    /// Levenberg–Marquardt with a damping λⱼ for each variable, so that one group's trouble does not slow the others.
    /// Raising λⱼ by d divides the variable's step by 1 + d·Cⱼⱼ, where C = (H + Λ)⁻¹, which gives the d that brings it to its radius.
    /// Once all are within their radii, those that cross a bound are held on it.
    /// </summary>
    private (double[] Step, bool[] IsDamped) Damped(ArrowMatrix hessian, double[] gradient, double[] radii)
    {
        int[] all = hessian.Order;
        (bool[] held, double[] damping, double[] onBounds) = ([.. Held], new double[all.Length], new double[all.Length]);
        for (int round = 0; ; round++)
        {
            bool isKnown = round == 0 && hessian == Hessian;
            ArrowCholesky factor = isKnown ? Factor : new(hessian, held, damping, problem.Checkpoint);
            double[] step = factor.Solve([.. hessian.Times(onBounds).Zip(gradient, (push, slope) => -push - slope)]);
            Vectors.AddScaled(step, 1, onBounds);
            int[] far = Array.FindAll(all, j => !held[j] && Math.Abs(step[j]) > Overshoot * radii[j]);
            int[] outside = Array.FindAll(all, j => !held[j] && step[j] != 0 && Math.Abs(step[j]) > Math.Abs(Room(j, step[j])));
            if (round == MostRounds || far.Length + outside.Length == 0)
            {
                Array.ForEach(far, j => step[j] = Math.CopySign(radii[j], step[j]));
                return (step, [.. damping.Select(each => each > 0)]);
            }

            double[] variances = far.Length == 0 ? [] : isKnown ? Variances : factor.InverseDiagonal();
            Array.ForEach(far, j => damping[j] += ((Math.Abs(step[j]) / radii[j]) - 1) / variances[j]);
            foreach (int j in outside.Where(j => far.Length == 0 || round >= MostRounds / 2).Except(far))
            {
                // Slightly past the bound, so that rounding cannot leave the variable short of it.
                (held[j], onBounds[j]) = (true, Room(j, step[j]) * (1 + (4 * Rounding.Ulp(1))));
            }
        }
    }

    private double Room(int j, double direction) => Target(j, direction) - centre.Point[j];

    /// <summary>The last value that a variable can take in a direction.</summary>
    private double Target(int j, double direction)
    {
        double bound = direction > 0 ? problem.Upper[j] : problem.Lower[j];
        return double.IsFinite(bound) ? problem.Grid?.Round(j, bound) ?? bound : bound;
    }
}

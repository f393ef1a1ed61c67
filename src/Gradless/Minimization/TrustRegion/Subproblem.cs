namespace Gradless;

/// <summary>
/// Minimises the merit of the models within a box, by sequential quadratic programming.
/// Every aggregate of terms, and every constraint, is a part of the one quadratic program.
/// </summary>
internal sealed class Subproblem(Surrogate surrogate, Merit merit, int dimension)
{
    private const int MostIterations = 12;

    private readonly bool hasLevel = merit.Roles.Aggregate is Aggregate.Largest or Aggregate.LargestAbsolute;
    private readonly QuadraticProgram program = new();
    private readonly Cholesky cholesky = new();
    private readonly Matrix jacobian = new(), hessian = new(), weighted = new();
    private readonly List<(int Output, int Sign, double Bound)> rows = [];
    private readonly double[] values = new double[merit.Outputs], trial = new double[merit.Outputs], slopes = new double[merit.Outputs];
    private readonly double[] scratch = new double[merit.Outputs], gradient = new double[dimension + 1];
    private readonly double[] point = new double[dimension], candidate = new double[dimension];
    private readonly double[] direction = new double[dimension], correction = new double[dimension];
    private readonly double[] low = new double[dimension], high = new double[dimension];
    private readonly bool[] isActive = new bool[merit.Outputs + dimension];
    private double radius, levelUnit;

    /// <summary>The derivative of the merit's minimum by each output, from the last quadratic program.</summary>
    public double[] Multipliers { get; } = new double[merit.Outputs];

    /// <summary>The models' values at the last step that was found.</summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>One more condition on the step, normal·step ≤ bound, which the step 0 must meet.</summary>
    public (double[] Normal, double Bound)? Cut { get; set; }

    /// <summary>Whether rounding kept even the first program from being solved, so that a step of zero says nothing.</summary>
    public bool HasFailed { get; private set; }

    private int Order => dimension + (hasLevel ? 1 : 0);

    /// <summary>The best step with lower ≤ step ≤ upper.</summary>
    public double[] Solve(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        lower.CopyTo(low);
        upper.CopyTo(high);
        radius = Math.Max(Vectors.MaxAbs(lower), Vectors.MaxAbs(upper));
        HasFailed = false;
        Array.Clear(point);
        Array.Clear(isActive, merit.Outputs, dimension);
        surrogate.Models.Centre.CopyTo(values, 0);
        double first = merit.Of(values), current = first;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            surrogate.Differentiate(point, values, jacobian);
            if (!SolveProgram(values, direction, factorise: true))
            {
                HasFailed = iteration == 0;
                break;
            }

            ReadMultipliers();
            double before = current;
            current = Search(current);
            if (!(before - current > 1e-3 * (merit.Roles.HasResiduals ? Math.Min(first - current, current) : first - current)))
            {
                break;
            }
        }

        return [.. point];
    }

    /// <summary>
    /// Moves along the direction d, or else along the arc t·d + t²·c. The second-order correction c comes from
    /// the same program with the outputs shifted by their curvature along d, so the arc follows a curved valley or constraint.
    /// </summary>
    private double Search(double current)
    {
        Array.Clear(correction);
        double value = Try(1);
        if (!(value < current))
        {
            Vectors.Scale(direction, -1);
            jacobian.AddRowsTo(trial, direction);
            Vectors.Scale(direction, -1);
            if (SolveProgram(trial, correction, factorise: false))
            {
                Vectors.AddScaled(correction, -1, direction);
            }
        }

        for (double t = 1; !(value < current); t /= t > 0.1 ? 2 : 8)
        {
            if (t < 1e-6)
            {
                return current;
            }

            value = Try(t);
        }

        candidate.CopyTo(point, 0);
        trial.CopyTo(values, 0);
        return value;
    }

    private double Try(double t)
    {
        for (int j = 0; j < dimension; j++)
        {
            double moved = point[j] + (t * (direction[j] + (t * correction[j])));
            candidate[j] = moved < low[j] + (1e-12 * radius) ? low[j] : moved > high[j] - (1e-12 * radius) ? high[j] : moved;
        }

        surrogate.Predict(candidate, trial);
        return merit.Of(trial);
    }

    private bool SolveProgram(ReadOnlySpan<double> at, Span<double> solution, bool factorise)
    {
        program.Reset(Order);
        rows.Clear();
        for (int j = 0; j < dimension; j++)
        {
            AddBound(j, 1, high[j] - point[j]);
            AddBound(j, -1, point[j] - low[j]);
        }

        Array.Clear(slopes);
        AddObjective(at);
        for (int j = 0; j < merit.Limits.Length; j++)
        {
            int output = merit.Terms + j;
            AddRow(output, 1, merit.Upper(j) - at[output], merit.Weight(j));
            AddRow(output, -1, at[output] - merit.Lower(j), merit.Weight(j));
        }

        if (Cut is var (normal, bound))
        {
            normal.CopyTo(program.AddRow(Math.Max(0, bound - Vectors.Dot(normal, point))));
        }

        jacobian.Multiply(slopes, gradient);
        gradient[dimension] = levelUnit;
        if ((factorise && !FactorHessian(at)) || !program.Solve(cholesky, gradient.AsSpan(0, Order)))
        {
            return false;
        }

        program.Solution[..dimension].CopyTo(solution);
        return true;
    }

    private void AddBound(int variable, int sign, double bound)
    {
        program.AddRow(bound)[variable] = sign;
        rows.Add((merit.Outputs + variable, sign, bound));
    }

    /// <summary>The most that an output's linear model can change within the box.</summary>
    private double Reach(int output)
    {
        double reach = 0;
        for (int j = 0; j < dimension; j++)
        {
            reach += Math.Abs(jacobian[j, output]) * Math.Max(high[j] - point[j], point[j] - low[j]);
        }

        return reach;
    }

    /// <summary>Adds sign · (the output's change) − level · t ≤ bound, unless nothing in the box can violate it.</summary>
    private void AddRow(int output, int sign, double bound, double weight, double level = 0, double levelFall = 0)
    {
        if (double.IsPositiveInfinity(bound) || bound - levelFall > Reach(output))
        {
            return;
        }

        Span<double> normal = program.AddRow(bound, weight);
        for (int j = 0; j < dimension; j++)
        {
            normal[j] = sign * jacobian[j, output];
        }

        if (hasLevel)
        {
            normal[dimension] = -level;
        }

        rows.Add((output, sign, bound));
    }

    /// <summary>Writes the smooth part's derivative by each term to <see cref="slopes"/>, and adds the kinks as rows.</summary>
    private void AddObjective(ReadOnlySpan<double> at)
    {
        OutputRoles roles = merit.Roles;
        if (hasLevel)
        {
            AddLevel(at);
        }
        else if (roles.Aggregate == Aggregate.Single)
        {
            slopes[0] = 1;
        }
        else if (roles.IsQuadratic)
        {
            double threshold = roles.Aggregate == Aggregate.Huber ? roles.HuberThreshold : double.PositiveInfinity;
            for (int i = 0; i < roles.Terms; i++)
            {
                slopes[i] = 2 * (at[i] > threshold ? threshold : at[i] < -threshold ? -threshold : at[i]);
            }
        }
        else
        {
            // With σ the sign of r now, |r| = σr + 2 max(0, −σr).
            for (int i = 0; i < roles.Terms; i++)
            {
                int sign = at[i] < 0 ? -1 : 1;
                slopes[i] = sign;
                AddRow(i, -sign, Math.Abs(at[i]), 2);
            }
        }
    }

    /// <summary>The largest term is one more variable, t, which every term must stay below.</summary>
    private void AddLevel(ReadOnlySpan<double> at)
    {
        bool twoSided = merit.Roles.Aggregate == Aggregate.LargestAbsolute;
        double top = merit.Roles.Objective(at), fall = double.PositiveInfinity;
        for (int i = 0; i < merit.Terms; i++)
        {
            fall = Math.Min(fall, top - (twoSided ? Math.Abs(at[i]) : at[i]) + Reach(i));
        }

        fall = twoSided ? Math.Min(fall, top) : fall;
        levelUnit = fall > 0 ? fall / radius : 1;
        for (int i = 0; i < merit.Terms; i++)
        {
            AddRow(i, 1, top - at[i], double.PositiveInfinity, levelUnit, fall);
            if (twoSided)
            {
                AddRow(i, -1, top + at[i], double.PositiveInfinity, levelUnit, fall);
            }
        }
    }

    /// <summary>Factorises the Hessian of the Lagrangian, made positive definite.</summary>
    private bool FactorHessian(ReadOnlySpan<double> at)
    {
        hessian.Reset(Order, Order);
        OutputRoles roles = merit.Roles;
        if (!hasLevel && (roles.IsQuadratic || roles.Aggregate == Aggregate.Single))
        {
            slopes.AsSpan(0, roles.Terms).CopyTo(Multipliers);
        }

        double slope = Math.Max(Vectors.MaxAbs(gradient.AsSpan(0, Order)), merit.Violation(at) > 0 ? 1e-3 * merit.Penalty : 0);
        double least = Math.Max(1e-8 * slope / radius, 1e-300);
        if (hasLevel)
        {
            // A little curvature in t only rescales the objective, since t falls by at most the radius.
            hessian[dimension, dimension] = 1e-3 * levelUnit / radius;
        }

        if (roles.IsQuadratic)
        {
            FactorGaussNewton(at, least);

            // Without constraints that matrix alone takes fewer evaluations: it keeps a step from following the models' wilder bends.
            if (Vectors.MaxAbs(Multipliers.AsSpan(roles.Terms)) == 0)
            {
                return true;
            }

            for (int k = 0; k < dimension; k++)
            {
                for (int j = k; j < dimension; j++)
                {
                    Vectors.AddScaled(hessian[j], cholesky.Upper[k, j], cholesky.Upper[k]);
                }
            }
        }

        surrogate.Models.AddHessian(point, Multipliers, hessian);
        if (cholesky.TryFactor(hessian, least, 1e-15))
        {
            return true;
        }

        double size = Vectors.MaxAbs(hessian.Entries);
        StiffenActiveRows(30 * size);
        for (double shift = least; double.IsFinite(shift); shift = Math.Max(4 * shift, (roles.IsQuadratic ? 1e-12 : 1e-7) * size))
        {
            if (cholesky.TryFactor(hessian, shift, 1e-15))
            {
                return shift == least || cholesky.TryFactor(hessian, 1.5 * shift, 1e-15);
            }
        }

        return false;
    }

    /// <summary>
    /// Factorises 2JᵀWJ + shift·I without forming it, which would square J's condition.
    /// Huber's weights W, k/|r| beyond the threshold, make it an upper bound on that loss.
    /// </summary>
    private void FactorGaussNewton(ReadOnlySpan<double> at, double shift)
    {
        int terms = merit.Terms;
        Span<double> roots = scratch.AsSpan(0, terms);
        roots.Fill(Math.Sqrt(2));
        for (int i = 0; i < terms && merit.Roles.Aggregate == Aggregate.Huber; i++)
        {
            roots[i] *= Math.Abs(at[i]) > merit.Roles.HuberThreshold ? Math.Sqrt(merit.Roles.HuberThreshold / Math.Abs(at[i])) : 1;
        }

        weighted.Reset(dimension, terms + dimension);
        for (int j = 0; j < dimension; j++)
        {
            Span<double> column = weighted[j][..terms];
            Vectors.Multiply(column, jacobian[j], roots);
            weighted[j, terms + j] = Math.Sqrt(shift + (1e-24 * Vectors.Dot(column, column)));
        }

        cholesky.FactorProduct(weighted);
    }

    /// <summary>
    /// Adds ρ(a·d)²/2 for each row that was active. Along those rows nothing changes,
    /// so curvature that is negative only across them needs no shift, which would shorten every step.
    /// </summary>
    private void StiffenActiveRows(double stiffness)
    {
        for (int k = 0; k < rows.Count; k++)
        {
            ReadOnlySpan<double> normal = program.Normal(k);
            double square = Vectors.Dot(normal, normal);
            if (isActive[rows[k].Output] && square > 0 && Math.Abs(rows[k].Bound) <= 0.1 * radius * Math.Sqrt(square))
            {
                for (int j = 0; j < Order; j++)
                {
                    Vectors.AddScaled(hessian[j], stiffness * normal[j] / square, normal);
                    gradient[j] -= stiffness * normal[j] / square * rows[k].Bound;
                }
            }
        }
    }

    private void ReadMultipliers()
    {
        slopes.CopyTo(Multipliers, 0);
        Array.Clear(isActive);
        for (int k = 0; k < rows.Count; k++)
        {
            isActive[rows[k].Output] |= program.IsActive(k);
            if (rows[k].Output < merit.Outputs)
            {
                Multipliers[rows[k].Output] += rows[k].Sign * program.Multiplier(k);
            }
        }
    }
}

namespace Gradless;

/// <summary>
/// The quadratic program of one iteration of <see cref="Subproblem"/>: the merit of the models' tangents at a point, with the Hessian
/// of the Lagrangian. Every loss, and every constraint, is a part of this one program.
/// </summary>
internal sealed class LinearisedProblem(IStepModels models, int dimension, int outputs)
{
    /// <summary>The curvature that every direction gets, so that a linear problem's free minimum lies this many radii away.</summary>
    private const double FreeMinimum = 1e8;

    /// <summary>The curvature of the level t, and the least slope outside the constraints, as shares of their natural units.</summary>
    private const double Slight = 1e-3;

    /// <summary>Active rows are made this many times as stiff as the Hessian.</summary>
    private const double Stiffness = 30;

    /// <summary>A row that was active still counts as such within this share of the radius.</summary>
    private const double NearlyActive = 0.1;

    /// <summary>From this many variables on, a program takes so many pivots that it begins with the rows that were active.</summary>
    private const int FewestForWarmStart = 32;

    private readonly QuadraticProgram program = new();
    private readonly LagrangianHessian hessian = new(dimension);
    private readonly List<(int Output, int Sign, double Bound)> rows = [];
    private readonly double[] slopes = new double[outputs], gradient = new double[dimension + 1], point = new double[dimension];

    /// <summary>The most that each output's linear model can change within the box.</summary>
    private readonly double[] reaches = new double[outputs];
    private Merit merit = null!;
    private StepBox box = null!;
    private double radius, levelUnit;

    /// <summary>The derivative of the least merit by each output, from the last program that was solved.</summary>
    public double[] Multipliers { get; } = new double[outputs];

    /// <summary>For each output and then each variable, whether a row of that program held it.</summary>
    public bool[] IsActive { get; } = new bool[outputs + dimension];

    /// <summary>Row j holds the outputs' derivatives by variable j, at the point.</summary>
    public Matrix Jacobian { get; } = new();

    private bool HasLevel => !merit.Loss.LevelSigns.IsEmpty;

    private int Order => dimension + (HasLevel ? 1 : 0);

    /// <summary>Begins a subproblem, with the multipliers of a similar one or with none.</summary>
    public void Begin(Merit newMerit, StepBox newBox, ModelStep? similar)
    {
        (merit, box, radius) = (newMerit, newBox, newBox.Radius);
        Array.Clear(Multipliers);
        Array.Clear(IsActive);
        similar?.Multipliers.CopyTo(Multipliers, 0);
        similar?.IsActive.CopyTo(IsActive, 0);
    }

    /// <summary>
    /// Linearises at a step where the models have these values, and finds the move from there. False if rounding defeats it.
    /// </summary>
    public bool TrySolve(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Span<double> move)
    {
        step.CopyTo(point);
        models.Differentiate(point, values, Jacobian);
        Array.Clear(reaches);
        for (int j = 0; j < dimension; j++)
        {
            Vectors.AddScaledSizes(reaches, Math.Max(box.Upper[j] - point[j], point[j] - box.Lower[j]), Jacobian[j]);
        }

        Assemble(values);
        bool isSolved = FactorHessian(values) && TrySolve(move);
        if (isSolved)
        {
            ReadMultipliers();
        }

        return isSolved;
    }

    /// <summary>Solves for other values, with the same derivatives.</summary>
    public bool TrySolveAgain(ReadOnlySpan<double> values, Span<double> move)
    {
        Assemble(values);
        return TrySolve(move);
    }

    private bool TrySolve(Span<double> move)
    {
        bool isSolved = program.Solve(hessian.Factor, gradient.AsSpan(0, Order));
        if (isSolved)
        {
            program.Solution[..dimension].CopyTo(move);
        }

        return isSolved;
    }

    private void Assemble(ReadOnlySpan<double> at)
    {
        program.Reset(Order);
        rows.Clear();
        for (int j = 0; j < dimension; j++)
        {
            AddBound(j, 1, box.Upper[j] - point[j]);
            AddBound(j, -1, point[j] - box.Lower[j]);
        }

        Array.Clear(slopes);
        AddObjective(at);
        for (int j = 0; j < merit.Limits.Length; j++)
        {
            int output = merit.Terms + j;
            AddRow(output, 1, merit.Upper(j) - at[output], merit.Weight(j));
            AddRow(output, -1, at[output] - merit.Lower(j), merit.Weight(j));
        }

        if (box.Cut is var (normal, bound))
        {
            normal.CopyTo(program.AddRow(Math.Max(0, bound - Vectors.Dot(normal, point))));
        }

        for (int k = 0; dimension >= FewestForWarmStart && k < rows.Count; k++)
        {
            if (IsActive[rows[k].Output])
            {
                program.Expect(k);
            }
        }

        Jacobian.Multiply(slopes, gradient);
        gradient[dimension] = levelUnit;
    }

    private void AddBound(int variable, int sign, double bound)
    {
        program.AddBound(variable, sign, bound);
        rows.Add((outputs + variable, sign, bound));
    }

    /// <summary>Adds sign · (the output's change) − level · t ≤ bound, unless nothing in the box can violate it.</summary>
    private void AddRow(int output, int sign, double bound, double weight, double level = 0, double levelFall = 0)
    {
        if (double.IsPositiveInfinity(bound) || bound - levelFall > reaches[output])
        {
            return;
        }

        Span<double> normal = program.AddRow(bound, weight);
        for (int j = 0; j < dimension; j++)
        {
            normal[j] = sign * Jacobian[j, output];
        }

        if (HasLevel)
        {
            normal[dimension] = -level;
        }

        rows.Add((output, sign, bound));
    }

    /// <summary>Writes the smooth part's derivative by each term to <see cref="slopes"/>, and adds the kinks as rows.</summary>
    private void AddObjective(ReadOnlySpan<double> at)
    {
        LossFunction loss = merit.Loss;
        (double kink, int first) = (loss.Kink, program.RowCount);
        for (int i = 0; i < merit.Terms; i++)
        {
            // With σ the sign of r now, |r| = σr + 2 max(0, −σr).
            slopes[i] = loss.Slope(at[i]);
            if (kink > 0)
            {
                AddRow(i, -Math.Sign(slopes[i]), Math.Abs(at[i]), kink);
            }
        }

        program.Kinks = (first, program.RowCount - first);
        if (HasLevel)
        {
            AddLevel(at);
        }
    }

    /// <summary>The largest term is one more variable, t, which every term must stay below.</summary>
    private void AddLevel(ReadOnlySpan<double> at)
    {
        bool twoSided = merit.Loss.HasResiduals;
        double top = merit.Objective(at), fall = double.PositiveInfinity;
        for (int i = 0; i < merit.Terms; i++)
        {
            fall = Math.Min(fall, top - (twoSided ? Math.Abs(at[i]) : at[i]) + reaches[i]);
        }

        fall = twoSided ? Math.Min(fall, top) : fall;
        levelUnit = fall > 0 ? fall / radius : 1;
        for (int i = 0; i < merit.Terms; i++)
        {
            foreach (int sign in merit.Loss.LevelSigns)
            {
                AddRow(i, sign, top - (sign * at[i]), double.PositiveInfinity, levelUnit, fall);
            }
        }
    }

    private bool FactorHessian(ReadOnlySpan<double> at)
    {
        if (!HasLevel && merit.Loss.Kink == 0)
        {
            slopes.AsSpan(0, merit.Terms).CopyTo(Multipliers);
        }

        double slope = Math.Max(Vectors.MaxAbs(gradient.AsSpan(0, Order)), merit.Violation(at) > 0 ? Slight * merit.Penalty : 0);
        double least = Math.Max(slope / FreeMinimum / radius, 1e-300);
        Matrix matrix = hessian.Matrix.Reset(Order, Order);
        if (HasLevel)
        {
            // A little curvature in t only rescales the objective, since t falls by at most the radius.
            matrix[dimension, dimension] = Slight * levelUnit / radius;
        }

        if (merit.Loss.IsQuadratic)
        {
            hessian.FactorGaussNewton(merit.Loss, Jacobian, at[..merit.Terms], least);

            // Without constraints that matrix alone takes fewer evaluations: it keeps a step from following the models' wilder bends.
            if (Vectors.MaxAbs(Multipliers.AsSpan(merit.Terms)) == 0)
            {
                return true;
            }

            hessian.AddFactored();
        }

        models.AddHessian(point, Multipliers, matrix);
        if (hessian.TryFactor(least))
        {
            return true;
        }

        double size = Vectors.MaxAbs(matrix.Entries);
        StiffenActiveRows(Stiffness * size);
        return hessian.TryFactorShifted(least, size, merit.Loss.IsQuadratic);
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
            if (IsActive[rows[k].Output] && square > 0 && Math.Abs(rows[k].Bound) <= NearlyActive * radius * Math.Sqrt(square))
            {
                Effort.Spend((long)Order * Order);
                for (int j = 0; j < Order; j++)
                {
                    Vectors.AddScaled(hessian.Matrix[j], stiffness * normal[j] / square, normal);
                    gradient[j] -= stiffness * normal[j] / square * rows[k].Bound;
                }
            }
        }
    }

    private void ReadMultipliers()
    {
        slopes.CopyTo(Multipliers, 0);
        Array.Clear(IsActive);
        for (int k = 0; k < rows.Count; k++)
        {
            IsActive[rows[k].Output] |= program.IsActive(k);
            if (rows[k].Output < outputs)
            {
                Multipliers[rows[k].Output] += rows[k].Sign * program.Multiplier(k);
            }
        }
    }
}

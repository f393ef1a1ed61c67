using System.Reflection;
using System.Reflection.Emit;

namespace Gradless.Cli.Tests.Layering;

/// <summary>The types that a compiled type names: in its signatures, and in the instructions of its methods.</summary>
internal static class TypeUses
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly Dictionary<short, OperandType> Operands =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)!).ToDictionary(code => code.Value, code =>
            code.OperandType);

    public static IEnumerable<Type> Of(Type type)
    {
        IEnumerable<MemberInfo?> named =
            [type.BaseType, .. type.GetInterfaces(), .. type.GetFields(Declared).Select(field => field.FieldType)];
        IEnumerable<MethodBase> methods = [.. type.GetMethods(Declared), .. type.GetConstructors(Declared)];
        return named.Concat(methods.SelectMany(Signature)).Concat(methods.SelectMany(Body)).SelectMany(Parts);
    }

    /// <summary>The type that holds a nested one, as it holds its lambdas and iterators.</summary>
    public static Type Outermost(Type type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    private static IEnumerable<Type?> Signature(MethodBase method) =>
        method.GetParameters().Select(parameter => parameter.ParameterType).Append((method as MethodInfo)?.ReturnType);

    private static IEnumerable<Type> Parts(MemberInfo? member) => member switch
    {
        null or Type { IsGenericParameter: true } => [],
        Type { HasElementType: true } type => Parts(type.GetElementType()),
        Type type => [Outermost(type), .. type.GenericTypeArguments.SelectMany(Parts)],
        MethodInfo method => [.. Parts(method.DeclaringType), .. method.GetGenericArguments().SelectMany(Parts)],
        _ => Parts(member.DeclaringType),
    };

    private static IEnumerable<MemberInfo?> Body(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        Type[] typeArguments = method.DeclaringType!.GetGenericArguments(), own =
            method.IsGenericMethod ? method.GetGenericArguments() : [];
        for (int at = 0; at < code.Length;)
        {
            OperandType operand = Operands[code[at++] == OpCodes.Prefix1.Value ? unchecked((short)(0xFE00 | code[at++])) : code[at - 1]];
            if (operand is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                yield return method.Module.ResolveMember(BitConverter.ToInt32(code, at), typeArguments, own);
            }

            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(code, at)),
                _ => 4,
            };
        }
    }
}
